from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from delegation.models import Voter
from delegation.models.tokens import Token
from delegation.queries.tokens import find_token
from delegation.services.tokens import note_use


class TokenAuthentication(BaseAuthentication):
    """The only way in. Cookies count for nothing here, so no other site can forge a request."""

    def authenticate(self, request: Request) -> tuple[Voter, Token] | None:
        scheme, _space, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "token":
            return None
        token = find_token(secret.strip())
        if token is None:
            raise AuthenticationFailed(_("This token is not valid, or was revoked."))
        note_use(token)
        return token.voter, token

    def authenticate_header(self, request: Request) -> str:
        return "Token"
