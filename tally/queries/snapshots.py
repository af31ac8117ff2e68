"""A counted issue's snapshot, read an entry at a time."""

from datetime import datetime
from functools import lru_cache

from delegation.models import Issue
from tally.models import Snapshot
from tally.snapshot import Archive


def load_archive(issue: Issue) -> Archive:
    """Positions are those of `load_assignment`, so this also has an erased caster's ballot."""
    taken_at = Snapshot.objects.values_list("taken_at", flat=True).get(issue=issue)
    return Archive(_stored(issue.pk, taken_at))


@lru_cache(maxsize=4)
def _stored(issue_id: int, _taken_at: datetime) -> bytes:
    return bytes(Snapshot.objects.values_list("document", flat=True).get(issue=issue_id))
