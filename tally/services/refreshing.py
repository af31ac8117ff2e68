"""Catch up with the issues' changes. Harmless if run twice, late or out of order.

One task serves all issues, and takes one at a time. So the queue stays short however many are
open, and neither a count nor other work waits behind a pile of recomputations.
"""

import logging

from django.db import DatabaseError
from django.db.models import F

from delegation import database, doorbell
from delegation.models import Issue
from tally.models import Heartbeat
from tally.queries.assignments import issues_behind
from tally.rule import LimitExceeded, NoProof
from tally.services.assignments import recompute, store_failure
from tally.services.results import count_closed_issue

logger = logging.getLogger(__name__)

CATCH_UP_TASK = "tally.catch_up"


def queue_catch_up() -> None:
    doorbell.ring_once(CATCH_UP_TASK)


def catch_up() -> None:
    """Refresh the most urgent issue that nobody is working on: closed ones, then the stalest."""
    doorbell.answer(CATCH_UP_TASK)
    by_urgency = issues_behind().order_by(
        F("closed_at").asc(nulls_last=True), F("assignment__computed_at").asc(nulls_first=True)
    )
    issue_ids = list(by_urgency.values_list("pk", flat=True))
    for issue_id in issue_ids:
        try:
            refreshed = refresh(issue_id)
        except DatabaseError:
            raise
        except Exception:  # one issue's fault must not hold up the others
            logger.exception("Could not refresh issue %s; the sweep will try again.", issue_id)
            continue
        if refreshed:
            # Tasks for changes made meanwhile found it claimed and left: a burst costs two runs.
            if issues_behind().exists():
                queue_catch_up()
            return


def refresh(issue_id: int) -> bool:
    """False if there was nothing to do, or another worker is doing it."""
    behind = issues_behind().filter(pk=issue_id).select_related("topic__group")
    with database.claim(database.Lock.TALLY, issue_id) as claimed:
        issue = behind.first() if claimed else None
        if issue is None:
            return False
        try:
            if issue.state == Issue.State.CLOSED:
                count_closed_issue(issue)
            else:
                recompute(issue_id)
        except (NoProof, LimitExceeded) as error:
            store_failure(issue, str(error))
    return True


def requeue_whatever_is_behind() -> None:
    behind = issues_behind().values_list("pk", "assignment__revision")
    outdated = [f"{issue_id}:{revision}" for issue_id, revision in behind]
    if outdated:
        queue_catch_up()
    now = database.now()
    known = Heartbeat.objects.values_list("outdated_since", flat=True).first() or {}
    since = {key: known.get(key, now.isoformat()) for key in outdated}
    Heartbeat.objects.update_or_create(pk=1, defaults={"at": now, "outdated_since": since})
