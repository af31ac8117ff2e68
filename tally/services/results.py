from django.db import transaction

from delegation import database
from delegation.models import Issue
from tally import offload
from tally.counting import count_snapshot
from tally.models import Result
from tally.services.assignments import store_assignment
from tally.services.snapshots import take_snapshot


def count_closed_issue(issue: Issue) -> None:
    """Freeze, count, publish. Each step can be cut short and run again."""
    packed = bytes(take_snapshot(issue).document)
    count = offload.run(count_snapshot, packed)
    with transaction.atomic():
        Result.objects.get_or_create(
            issue=issue, defaults={"counted_at": database.now(), "outcome": count.outcome}
        )
        store_assignment(issue, count.assignment, count.turnout)
