from typing import Any

from django import template

from delegation.models import Issue
from delegation.queries.rolls import weight_on_roll
from tally.models import Result
from tally.queries.bundles import may_see_ballots

register = template.Library()


@register.inclusion_tag("audit/links.html", takes_context=True)
def audit_links(context: template.RequestContext, issue: Issue) -> dict[str, Any]:
    """A card with the fingerprint and whatever the reader may check it with, once counted."""
    fingerprint = Result.objects.filter(issue=issue).values_list("fingerprint", flat=True).first()
    if fingerprint is None:
        return {}
    reader = context["user"]
    return {
        "issue": issue,
        "fingerprint": fingerprint,
        "sees_ballots": may_see_ballots(reader, issue),
        "on_roll": weight_on_roll(issue, reader) is not None,
    }
