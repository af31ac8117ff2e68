from django.db.models import QuerySet

from delegation.models.tokens import Token, digest_of
from delegation.prepared import first, prepared


def find_token(secret: str) -> Token | None:
    """The token with this secret, unless it was revoked or its owner can no longer sign in."""
    return first(_usable_token(digest_of(secret)))


@prepared
def _usable_token(digest: str) -> QuerySet[Token]:
    return Token.objects.select_related("voter").filter(digest=digest, voter__is_active=True)
