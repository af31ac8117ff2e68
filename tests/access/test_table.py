import re
from collections import defaultdict

import pytest
from django.urls import URLResolver, get_resolver, resolve

from tests.access.rows import API, METHODS
from tests.access.table import TABLE

pytestmark = [pytest.mark.django_db, pytest.mark.xdist_group("access")]


def routes(resolver=None, prefix=""):
    for each in (resolver or get_resolver()).url_patterns:
        route = URLResolver._join_route(prefix, str(each.pattern))
        yield from (
            routes(each, route) if isinstance(each, URLResolver) else [(route, each.callback)]
        )


def any_path(row):
    path = row.path.partition("?")[0].replace("{mail_link}", "1/key")
    return re.sub(r"\{\w+\}", "1", path)


def test_every_route_has_a_row():
    assert {resolve(any_path(row)).route for row in TABLE} == dict(routes()).keys()


def test_no_route_takes_a_method_that_has_no_row(client, admin):
    client.force_login(admin)
    listed, paths = defaultdict(set), {}
    for row in TABLE:
        route = resolve(any_path(row)).route
        listed[route].update(row.methods.split())
        paths[route] = any_path(row)

    def taken(path):
        """A class is asked itself, because allauth's redirect before they look at the method."""
        if view := getattr(resolve(path).func, "view_class", None):
            return {each for each in METHODS.split() if hasattr(view, each.lower())}
        allowed = client.trace(path).headers.get("Allow", METHODS)
        return {each for each in METHODS.split() if each in allowed}

    unlisted = {path: taken(path) - listed[route] for route, path in paths.items()}

    assert {path: methods for path, methods in unlisted.items() if methods} == {}


def test_everyone_gets_what_the_table_says_and_nothing_else_is_written(visits):
    wrong = [
        f"{visit}: {visit.outcome}; expected {visit.row.expected(visit.role)}"
        for visit in visits
        if visit.outcome != visit.row.expected(visit.role)
    ]

    assert wrong == []


def test_only_the_link_in_a_mail_changes_anything_without_a_csrf_token():
    exempt = [route for route, view in routes() if getattr(view, "csrf_exempt", False)]

    assert [route for route in exempt if not route.startswith((API[1:], "^api"))] == [
        "mail/<int:voter_id>/<str:key>/"
    ]


def test_every_answer_forbids_foreign_and_inline_code_and_is_not_kept(visits):
    policy = {
        "default-src 'self'",
        "img-src 'self' data:",
        "base-uri 'none'",
        "object-src 'none'",
        "frame-ancestors 'none'",
        "form-action 'self'",
    }

    def is_strict(headers):
        return (
            set(headers.get("Content-Security-Policy", "").split("; ")) == policy
            and headers.get("X-Content-Type-Options") == "nosniff"
            and "no-store" in headers.get("Cache-Control", "")
        )

    assert [visit for visit in visits if not is_strict(visit.headers)] == []
