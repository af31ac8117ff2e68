"""Chromium shows the pages that the table's requests got, with their own headers."""

import re
from collections import defaultdict
from urllib.parse import urlsplit

from django.contrib.staticfiles import finders

from tests.access.reading import elements_of

SITE = "http://testserver"


def distinct_pages(visits):
    """Of each route's renderings, those with a kind of element that no larger one has."""
    seen = defaultdict(set)
    pages = [each for each in visits if each.media_type == "text/html" and each.content]
    pages = [each for each in pages if not each.row.path.endswith("/poll/")]  # parts of other pages
    for visit in sorted(pages, key=lambda visit: -len(visit.content)):
        route = re.sub(r"\{\w+\}|\d+|\?.*", "", visit.row.path) if visit.status < 400 else "refusal"
        if not kinds_of_element(visit) <= seen[route]:
            seen[route] |= kinds_of_element(visit)
            yield visit


def kinds_of_element(visit):
    return {(tag, each.get("class"), each.get("role")) for tag, each in elements_of(visit)}


class Stage:
    """Stands in for the server. It leaves polls waiting, so that a page stays as it is."""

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
        elif not (url.startswith(SITE) and route.request.resource_type in ("xhr", "fetch")):
            self.faults.append(f"{self.visit}: asks for {url}")
            route.abort()

    def _note_breach(self, message):
        if "Content Security Policy" in message.text:
            self.faults.append(f"{self.visit}: {message.text}")
