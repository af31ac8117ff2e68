import hashlib

from django.db import models
from django.utils.translation import gettext_lazy as _

from delegation.models.voters import Voter

SECRET_PREFIX = "lqs_"  # lets a secret scanner, or a person, recognise a leaked token


def digest_of(secret: str) -> str:
    """A fast hash is enough: a secret has 256 random bits, so there is nothing to guess."""
    return hashlib.sha256(secret.encode()).hexdigest()


class Token(models.Model):
    """Lets a program act as a voter. Only a hash of its secret is kept; revoking deletes it."""

    voter = models.ForeignKey(Voter, models.CASCADE, related_name="tokens")
    name = models.CharField(_("name"), max_length=100, blank=True)
    digest = models.CharField(max_length=64, unique=True)
    by_operator = models.BooleanField(default=False)  # made with the `token` command
    created_at = models.DateTimeField()
    last_used_at = models.DateTimeField(null=True, blank=True)  # to within an hour

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"token {self.pk} of voter {self.voter_id}"
