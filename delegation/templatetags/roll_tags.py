from typing import Any

from django import template
from django.db.models import Q
from django.utils import timezone

from delegation.models import Group, Issue

register = template.Library()


@register.inclusion_tag("roll/open_issues.html")
def open_issues_notice(group: Group) -> dict[str, Any]:
    """Says that a change to the roll does not reach the open issues, if there are any."""
    running = Q(deadline=None) | Q(deadline__gt=timezone.now())
    return {"issues": Issue.objects.filter(running, topic__group=group, state=Issue.State.OPEN)}
