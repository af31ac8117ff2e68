"""What a person's account decides about every page."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import translation
from django.utils.deprecation import MiddlewareMixin

from delegation.models import Voter
from delegation.queries.second_factor import lacks_second_factor

# A missing second factor suspends an office, never a vote.
_ROUTES_OF_A_VOTER = ("delegation.routes.ranking", "tally.routes.ranking", "tally.routes.voter")
_OWN_AFFAIRS = {
    "account",
    "account-data",
    "ballot-receipt",
    "ranking-receipt",
    "issue-proof",
    "issue-result",
    "sign-out-elsewhere",
    "account_logout",
    "mfa_activate_totp",
    "mfa_index",
    "sign-in-again",
}


class ChosenLanguageMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        language = getattr(request.user, "language", "")
        if language in dict(settings.LANGUAGES):
            translation.activate(language)  # in place of the browser's, from LocaleMiddleware
            request.LANGUAGE_CODE = language


class SecondFactorMiddleware(MiddlewareMixin):
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        super().__init__(get_response)
        self.open_routes = _OWN_AFFAIRS | {
            route.name
            for module in _ROUTES_OF_A_VOTER
            for route in import_module(module).urlpatterns
        }

    def process_view(self, request: HttpRequest, view: object, *_: Any) -> HttpResponse | None:
        voter, route = request.user, request.resolver_match
        if not isinstance(voter, Voter) or not getattr(view, "login_required", True):
            return None
        if (route and route.url_name in self.open_routes) or not lacks_second_factor(voter):
            return None
        return render(request, "mfa/required.html", status=403)
