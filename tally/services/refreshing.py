"""Catch up with an issue's changes. Harmless if run twice, late or out of order."""

from collections.abc import Iterable

from delegation import database, doorbell
from delegation.models import Issue
from tally.models import Heartbeat
from tally.queries.assignments import issues_behind
from tally.rule import LimitExceeded, NoProof
from tally.services.assignments import recompute, store_failure
from tally.services.results import count_closed_issue

REFRESH_TASK = "tally.refresh"


def queue_refreshes(issue_ids: Iterable[int]) -> None:
    for issue_id in issue_ids:
        doorbell.ring(REFRESH_TASK, issue_id)


def refresh(issue_id: int) -> None:
    behind = issues_behind().filter(pk=issue_id).select_related("topic__group")
    with database.claim(database.Lock.TALLY, issue_id) as claimed:
        issue = behind.first() if claimed else None
        if issue is None:
            return
        try:
            if issue.state == Issue.State.CLOSED:
                count_closed_issue(issue)
            else:
                recompute(issue_id)
        except (NoProof, LimitExceeded) as error:
            store_failure(issue, str(error))
    # Tasks for changes made meanwhile found the claim taken and left, so a burst costs two runs.
    if behind.exists():
        doorbell.ring(REFRESH_TASK, issue_id)


def requeue_whatever_is_behind() -> None:
    queue_refreshes(issues_behind().values_list("pk", flat=True))
    Heartbeat.objects.update_or_create(pk=1, defaults={"at": database.now()})
