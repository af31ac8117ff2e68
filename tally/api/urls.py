from django.urls import path

from delegation.api.urls import GROUP, ISSUE, TOPIC
from tally.api import audit, ballots, rankings, results, standing

SCOPES = {"group": GROUP, "topic": TOPIC, "issue": ISSUE}

urlpatterns = [
    path(ISSUE + "ballot/", ballots.OwnBallot.as_view(), name="api-ballot"),
    *(
        path(scope + "ranking/", rankings.OwnRanking.as_view(), name=f"api-{name}-ranking")
        for name, scope in SCOPES.items()
    ),
    *(
        path(
            scope + "ranking/confirm/", rankings.Confirmation.as_view(), name=f"api-{name}-confirm"
        )
        for name, scope in SCOPES.items()
    ),
    path(ISSUE + "standing/", standing.OwnStanding.as_view(), name="api-standing"),
    path(ISSUE + "previews/", standing.Previews.as_view(), name="api-previews"),
    path(ISSUE + "previews/<int:preview_id>/", standing.OnePreview.as_view(), name="api-preview"),
    path(ISSUE + "result/", results.IssueResult.as_view(), name="api-result"),
    path(ISSUE + "runoff/", results.Runoff.as_view(), name="api-runoff"),
    path(ISSUE + "settlements/", results.Settlements.as_view(), name="api-settlements"),
    path(ISSUE + "bundle/", audit.Bundle.as_view(), name="api-bundle"),
    path(ISSUE + "proof/", audit.Proof.as_view(), name="api-proof"),
]
