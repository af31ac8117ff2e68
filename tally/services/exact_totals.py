from django.utils.translation import gettext as _

from delegation.errors import ConflictError, ForbiddenError
from delegation.models import Issue, Voter
from delegation.queries.access import can_audit
from delegation.services.organizing import record_act
from tally.queries.results import PublishedResult, published_result


def view_exact_totals(*, actor: Voter, issue: Issue) -> PublishedResult:
    """Unrounded totals can give confidential ballots away, so each look at them is logged."""
    if not can_audit(actor, issue.group):
        raise ForbiddenError
    result = published_result(issue, actor)
    if result is None:
        raise ConflictError(_("There is no result until the issue is closed and counted."))
    if issue.is_confidential:
        record_act("result.exact_viewed", actor, issue)
    return result
