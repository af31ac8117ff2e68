"""Who sees what, for every route and method of the API. A route without a row fails."""

import re

import pytest
from django.db import transaction

from delegation.models import Role
from delegation.queries.rankings import Delegate
from delegation.services import groups
from liquidsite.api_reference import openapi_document
from tally.services.previews import request_preview
from tests.support import build
from tests.support.api import ROOT, Api

STRANGERS = {"outsider", "other organizer"}
MEMBER, ADMIN = {"member"}, {"admin"}
ORGANIZERS, AUDITORS = {"organizer", "admin"}, {"auditor", "admin"}
OFFICERS = ORGANIZERS | AUDITORS
INSIDERS = OFFICERS | MEMBER
ANYONE = INSIDERS | STRANGERS

# Methods, route, and who gets past the door. Strangers get 404 for whatever has an id.
TABLE = [
    ("GET", "groups/", ANYONE),
    ("POST", "groups/", ADMIN),
    ("GET", "groups/{slug}/", INSIDERS),
    ("PATCH", "groups/{slug}/", ORGANIZERS),
    ("GET POST", "groups/{slug}/roles/", ORGANIZERS),
    ("DELETE", "groups/{slug}/roles/{role}/", ORGANIZERS),
    ("POST", "groups/{slug}/roll/", ORGANIZERS),
    ("POST", "groups/{slug}/delegations/", ORGANIZERS),
    ("GET", "groups/{slug}/members/", INSIDERS),
    ("POST", "groups/{slug}/members/", ORGANIZERS),
    ("GET", "groups/{slug}/members/{member}/", INSIDERS),
    ("PATCH DELETE", "groups/{slug}/members/{member}/", ORGANIZERS),
    ("GET", "groups/{slug}/members/{member}/profile/", INSIDERS),
    ("PUT", "groups/{slug}/members/{member}/profile/", MEMBER),
    ("GET", "groups/{slug}/members/{member}/record/", INSIDERS),
    ("GET", "groups/{slug}/mail/", ORGANIZERS),
    ("GET", "groups/{slug}/mail/undelivered/", ORGANIZERS),
    ("POST", "groups/{slug}/mail/retry/", ORGANIZERS),
    ("POST", "groups/{slug}/mail/invite/", ORGANIZERS),
    ("GET", "groups/{slug}/log/", AUDITORS),
    ("GET", "groups/{slug}/log/download/", AUDITORS),
    ("GET", "topics/", ANYONE),
    ("POST", "topics/", ORGANIZERS),
    ("GET", "topics/{topic}/", INSIDERS),
    ("PATCH DELETE", "topics/{topic}/", ORGANIZERS),
    ("GET", "issues/", ANYONE),
    ("POST", "issues/", ORGANIZERS),
    ("GET", "issues/{open}/", INSIDERS),
    ("GET", "issues/{draft}/", OFFICERS),
    ("PATCH DELETE", "issues/{draft}/", ORGANIZERS),
    ("GET", "issues/{draft}/checklist/", ORGANIZERS),
    ("POST", "issues/{draft}/schedule/", ORGANIZERS),
    ("POST", "issues/{draft}/open/", ORGANIZERS),
    *(
        ("POST", f"issues/{{open}}/{act}/", ORGANIZERS)
        for act in ("copy", "extend", "close", "cancel")
    ),
    ("GET", "issues/{open}/corrections/", INSIDERS),
    ("POST", "issues/{open}/corrections/", ORGANIZERS),
    ("GET PUT DELETE", "issues/{open}/ballot/", MEMBER),
    *(
        row
        for scope in ("groups/{slug}", "topics/{topic}", "issues/{open}")
        for row in [
            ("GET", f"{scope}/ranking/", INSIDERS),  # their own, if they have any
            ("PUT DELETE", f"{scope}/ranking/", MEMBER),
            ("POST", f"{scope}/ranking/confirm/", MEMBER),
        ]
    ),
    ("GET", "issues/{open}/standing/", MEMBER),
    ("GET", "issues/{open}/standing/routes/", MEMBER),
    ("GET", "issues/{open}/standing/rankers/", MEMBER),
    ("POST", "issues/{open}/previews/", MEMBER),
    ("GET", "issues/{open}/previews/{preview}/", MEMBER),
    ("GET", "issues/{open}/progress/", OFFICERS),
    ("GET", "issues/{open}/progress/isolated/", OFFICERS),
    ("GET", "issues/{confidential}/result/", INSIDERS),
    ("GET", "issues/{confidential}/result/csv/", INSIDERS),
    ("GET", "issues/{confidential}/result/xlsx/", INSIDERS),
    ("POST", "issues/{confidential}/result/exact/", AUDITORS),
    ("GET", "issues/{confidential}/proof/", MEMBER),
    ("GET", "issues/{confidential}/bundle/", AUDITORS),
    ("GET", "issues/{confidential}/casters/", AUDITORS),
    ("GET", "issues/{public}/bundle/", INSIDERS),
    ("GET", "issues/{public}/casters/", INSIDERS),
    ("POST", "issues/{public}/runoff/", ORGANIZERS),
    ("POST", "issues/{public}/settlements/", ORGANIZERS),
    ("GET", "issues/{public}/comparisons/", AUDITORS),
    ("GET POST", "issues/{public}/recounts/", AUDITORS),
    ("GET", "people/", ADMIN),
    ("GET PATCH DELETE", "people/{member}/", ORGANIZERS),
    ("GET PATCH", "me/", ANYONE),
    ("GET", "me/notices/", ANYONE),
    ("GET", "me/data/", ANYONE),
    ("GET", "me/tokens/", ANYONE),
    ("DELETE", "me/tokens/{token}/", MEMBER),
    ("GET", "status/", ADMIN),
    ("GET", "log/", ADMIN),
    ("GET", "log/download/", ADMIN),
]
ROWS = [(method, route, who) for methods, route, who in TABLE for method in methods.split()]


def test_every_route_has_a_row():
    def blank(route):
        return re.sub(r"\{\w+\}", "{}", route.removeprefix(ROOT))

    paths = openapi_document()["paths"]
    described = {(method.upper(), blank(path)) for path in paths for method in paths[path]}
    assert {(method, blank(route)) for method, route, _who in ROWS} == described


@pytest.fixture
def people(group, ana, organizer, auditor, admin, outsider):
    other = build.person("Ove")
    elsewhere = groups.create_group(actor=None, slug="elsewhere", name="Elsewhere")
    groups.grant_role(actor=None, group=elsewhere, voter=other, kind=Role.Kind.ORGANIZER)
    voters = {"member": ana, "organizer": organizer, "auditor": auditor, "admin": admin}
    voters |= {"outsider": outsider, "other organizer": other, "anonymous": None}
    return {name: Api(voter) for name, voter in voters.items()}


@pytest.fixture
def ids(people, topic, issue, ana, ben, organizer):
    closed = {each: build.open_issue(topic, visibility=each) for each in ("public", "confidential")}
    for each in (issue, *closed.values()):
        build.vote(ana, each, "yes")
    for each in closed.values():
        build.close(each)
    named = closed | {
        "open": issue,
        "draft": build.draft(topic),
        "topic": topic,
        "member": ana,
        "role": organizer.roles.get(),
        "token": ana.tokens.get(),
        "preview": request_preview(voter=ana, issue=issue, delegates=[Delegate(ben.pk, 1)]),
    }
    return {name: each.pk for name, each in named.items()} | {"slug": "orchard"}


def test_each_route_admits_exactly_those_in_its_row(people, ids):
    found, expected = {}, {}
    for method, route, admitted in ROWS:
        for name, api in people.items():
            with transaction.atomic():
                status = _try(api, method, route, ids).status_code
                transaction.set_rollback(True)
            found[method, route, name] = status if status in (401, 403, 404) else "admitted"
            expected[method, route, name] = (
                "admitted" if name in admitted else _refusal(method, route, name)
            )

    assert found == expected


def _try(api, method, route, ids):
    """With a body that is valid wherever the right to act is checked only after reading it."""
    path = route.format_map(ids)
    if method in ("GET", "DELETE"):
        return api.send(method, path, "")
    body = {
        "topics": {"group": "orchard", "name": "Water"},
        "issues": {"topic": ids["topic"], "title": "Dig a well"},
        "ballot": {"abstain": True},
        "ranking": {"delegates": []},
        "previews": {"delegates": []},
    }.get(path.split("/")[-2], {})
    return getattr(api, method.lower())(path, **body)


def _refusal(method, route, name):
    if name == "anonymous":
        return 401
    names_a_thing = "{" in route or route in ("topics/", "issues/")
    someone_elses = "{token}" in route or "{preview}" in route
    has_no_ballot = (method, route) == ("GET", "issues/{open}/ballot/")
    hidden = (name in STRANGERS and names_a_thing) or (name in MEMBER and "{draft}" in route)
    return 404 if hidden or someone_elses or has_no_ballot else 403
