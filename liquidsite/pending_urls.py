from django.http import HttpResponse
from django.urls import path

S, ISSUE = "groups/<slug:slug>/", "issues/<int:issue_id>/"
R = {
    "home": "",
    "issue": ISSUE,
    "issue-ballot": ISSUE + "ballot/",
    "explainer": "how-it-works/",
    "group": S,
    "issue-new": S + "issues/new/",
    "issue-manage": ISSUE + "manage/",
    "issue-result": ISSUE + "result/",
    "groups": "groups/",
    "group-roll": S + "roll/",
    "group-settings": S + "settings/",
    "people": "people/",
    "account-data": "account/data/",
    "group-delegates": S + "delegates/",
    "group-ranking": S + "delegates/edit/",
    "topic-ranking": "topics/<int:topic_id>/ranking/",
    "issue-ranking": ISSUE + "ranking/",
    "group-members": S + "members/",
    "member": S + "members/<int:voter_id>/",
    "account": "account/",
    "group-mail": S + "mail/",
    "status": "status/",
    "issue-audit": ISSUE + "audit/",
    "group-log": S + "log/",
    "site-log": "log/",
    "issue-bundle": ISSUE + "bundle/",
    "issue-proof": ISSUE + "proof/",
    "issue-casters": ISSUE + "result/ballots/",
    "account-tokens": "account/tokens/",
    "api-docs": "api/v1/docs/",
}
urlpatterns = [
    path(p, lambda request, **k: HttpResponse("not built yet", status=501), name=n)
    for n, p in R.items()
]
