from django.http import HttpRequest

from delegation.errors import ForbiddenError
from delegation.models import Issue
from delegation.queries.access import can_audit
from delegation.queries.lookups import get_issue
from delegation.views.base import signed_in


def audited_issue(request: HttpRequest, issue_id: int) -> Issue:
    reader = signed_in(request)
    issue = get_issue(reader, issue_id)
    if not can_audit(reader, issue.group):
        raise ForbiddenError
    return issue
