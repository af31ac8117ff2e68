"""Chromium shows the pages that the table's requests got, with their own headers."""

import re
from collections import defaultdict
from urllib.parse import urlsplit

import pytest
from django.contrib.staticfiles import finders

from tests.access.reading import elements_of
from tests.support.browser import PHONE, accessibility_faults

pytestmark = [pytest.mark.django_db, pytest.mark.xdist_group("access")]

SITE = "http://testserver"


def distinct_pages(visits):
    """Of each route's renderings, those with a kind of element that no larger one has."""
    seen = defaultdict(set)
    pages = [visit for visit in visits if visit.content.startswith(b"<!DOCTYPE html>")]
    for visit in sorted(pages, key=lambda visit: -len(visit.content)):
        route = re.sub(r"\{\w+\}|\d+|\?.*", "", visit.row.path) if visit.status < 400 else "refusal"
        if not kinds_of_element(visit) <= seen[route]:
            seen[route] |= kinds_of_element(visit)
            yield visit


def kinds_of_element(visit):
    return {(tag, each.get("class"), each.get("role")) for tag, each in elements_of(visit)}


class Stage:
    """Stands in for the server. It answers polls with "nothing new"."""

    def __init__(self, page):
        self.page, self.visit, self.faults = page, None, []
        page.route("**/*", self._answer)
        page.on("pageerror", lambda error: self.faults.append(f"{self.visit}: {error}"))
        page.on("console", self._note_breach)

    def show(self, visit):
        self.visit = visit
        self.page.goto(SITE)

    def _answer(self, route):
        url = route.request.url
        file = (
            finders.find(urlsplit(url).path.removeprefix("/static/")) if "/static/" in url else None
        )
        if route.request.is_navigation_request():
            route.fulfill(body=self.visit.content, headers=self.visit.headers)
        elif url.startswith(SITE) and file:
            route.fulfill(path=file)
        elif url.startswith(SITE) and route.request.resource_type == "xhr":
            route.fulfill(status=204)
        else:
            self.faults.append(f"{self.visit}: asks for {url}")
            route.abort()

    def _note_breach(self, message):
        if "Content Security Policy" in message.text:
            self.faults.append(f"{self.visit}: {message.text}")


def test_every_page_is_accessible_on_a_phone_in_light_and_dark(chromium, visits):
    with chromium.new_context(viewport=PHONE) as context:
        stage, seen_in_the_dark = Stage(context.new_page()), set()
        for visit in distinct_pages(visits):
            stage.page.emulate_media(color_scheme="light")
            stage.show(visit)
            stage.faults += [f"{visit}: {fault}" for fault in accessibility_faults(stage.page)]
            if not kinds_of_element(visit) <= seen_in_the_dark:
                seen_in_the_dark |= kinds_of_element(visit)
                stage.page.emulate_media(color_scheme="dark")
                found = accessibility_faults(stage.page, rules=["color-contrast"])
                stage.faults += [f"{visit}, dark: {fault}" for fault in found]

    assert seen_in_the_dark
    assert stage.faults == []
