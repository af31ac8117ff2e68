from typing import Any

from django import template
from django.utils import timezone

from delegation.models import Group, Issue
from delegation.models.issues import open_at

register = template.Library()


@register.inclusion_tag("roll/open_issues.html")
def open_issues_notice(group: Group) -> dict[str, Any]:
    """Says that a change to the roll does not reach the open issues, if there are any."""
    return {"issues": Issue.objects.filter(open_at(timezone.now()), topic__group=group)}
