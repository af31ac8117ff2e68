from django.http import HttpRequest

from delegation.models import Group
from delegation.queries.access import require_organizer
from delegation.queries.lookups import get_group
from delegation.views.base import signed_in


def organized_group(request: HttpRequest, slug: str) -> Group:
    """The group, for its organizers. Outsiders get 404, and other members 403."""
    group = get_group(signed_in(request), slug)
    require_organizer(signed_in(request), group)
    return group
