"""What every act of an organizer on an issue has in common."""

from datetime import datetime

from django.utils.translation import gettext as _

from delegation import database
from delegation.errors import ConflictError
from delegation.models import Issue, Voter
from delegation.queries.access import require_organizer
from delegation.services import log


def begin_act(actor: Voter | None, issue: Issue) -> datetime:
    """Check the actor, hold the group's lock, reload the issue, and give the act's instant."""
    require_organizer(actor, issue.group)
    at = database.lock_group(issue.group.pk)
    try:
        issue.refresh_from_db(from_queryset=Issue.objects.select_related("topic__group"))
    except Issue.DoesNotExist:
        raise ConflictError(_("This draft has been deleted.")) from None
    return at


def require_draft(issue: Issue, seen_revision: int | None = None) -> None:
    """With `seen_revision`, also refuse if the draft was edited since the organizer read it."""
    if issue.state != Issue.State.DRAFT:
        raise ConflictError(_("This issue is no longer a draft, so nothing was changed."))
    if seen_revision not in (None, issue.revision):
        raise ConflictError(
            _("Someone edited this draft after you opened the page. Check it, then try again.")
        )


def record_act(action: str, actor: Voter | None, issue: Issue, **details: log.Detail) -> None:
    log.record(action, actor=actor, group=issue.group, issue=issue.pk, **details)
