from typing import Any

from django import template
from django.urls import reverse

from delegation.models import Ballot, Ranking
from tally.queries.receipts import receipt_of

register = template.Library()


@register.inclusion_tag("audit/receipt.html")
def receipt(version: Ballot | Ranking | None) -> dict[str, Any]:
    """The receipt of one of the reader's own versions. Nothing, if there is none."""
    if not version:
        return {}
    signed = receipt_of(version)
    return {
        "receipt": signed,
        "version": version,
        "url": reverse(f"{signed['subject']}-receipt", args=[version.pk]),
    }
