"""An issue's way from draft to open to closed."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from delegation import database
from delegation.errors import ConflictError
from delegation.models import Issue, Voter
from delegation.models.history import CURRENT
from delegation.queries.access import require_organizer
from delegation.services import log
from delegation.services.revisions import raise_revisions
from delegation.signals import issues_changed


@transaction.atomic
def open_issue(*, actor: Voter | None, issue: Issue) -> None:
    """Fix the terms and the roll, and start the voting."""
    at = _begin(actor, issue)
    if issue.state != Issue.State.DRAFT:
        raise ConflictError(_("Only a draft can be opened."))
    if not issue.group.memberships.filter(CURRENT).exists():
        raise ConflictError(_("The group has no members yet."))
    if issue.deadline is not None and issue.deadline <= at:
        raise ConflictError(_("The deadline has already passed."))
    issue.state = Issue.State.OPEN
    issue.opened_at = at
    issue.save()
    raise_revisions(issue, at=at)
    log.record("issue.opened", actor=actor, group=issue.group, issue=issue.pk)
    issue.refresh_from_db()


@transaction.atomic
def close_issue(*, actor: Voter | None, issue: Issue) -> None:
    """End the voting now, or as of the deadline if that has passed. The worker then counts."""
    at = _begin(actor, issue)
    if issue.state != Issue.State.OPEN:
        raise ConflictError(_("Only an open issue can be closed."))
    _close(actor, issue, at)


def close_due_issues() -> None:
    for issue in Issue.objects.filter(state=Issue.State.OPEN, deadline__lte=database.now()):
        with transaction.atomic():
            at = _begin(None, issue)
            if issue.state == Issue.State.OPEN and not issue.is_open_at(at):
                _close(None, issue, at)


def _begin(actor: Voter | None, issue: Issue) -> datetime:
    require_organizer(actor, issue.group)
    at = database.lock_group(issue.group.pk)
    issue.refresh_from_db()
    return at


def _close(actor: Voter | None, issue: Issue, at: datetime) -> None:
    early = issue.deadline is not None and at < issue.deadline
    issue.state = Issue.State.CLOSED
    issue.closed_at = min(at, issue.deadline or at)
    issue.revision += 1
    issue.revised_at = at
    issue.save()
    issues_changed.send(sender=Issue, issue_ids=[issue.pk])
    log.record("issue.closed", actor=actor, group=issue.group, issue=issue.pk, early=early)
