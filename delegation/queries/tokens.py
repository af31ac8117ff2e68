from delegation.models.tokens import Token, digest_of


def find_token(secret: str) -> Token | None:
    """The token with this secret, unless it was revoked or its owner can no longer sign in."""
    usable = Token.objects.select_related("voter").filter(voter__is_active=True)
    return usable.filter(digest=digest_of(secret)).first()
