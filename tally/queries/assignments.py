"""The worker's last word on an issue. Pages read this, and never compute the tally."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

import numpy as np
from django.db.models import F, Q, QuerySet

from delegation.models import Issue
from tally.assigning import Integers, Turnout
from tally.models import StoredAssignment
from tally.rule import Assignment

VOTER_ID_TYPE = "<i8"
ERASED = 0


@dataclass(frozen=True)
class LoadedAssignment:
    revision: int
    computed_at: datetime
    voter_ids: Integers
    assignment: Assignment
    turnout: Turnout

    def position_of(self, voter_id: int) -> int | None:
        found = np.flatnonzero(self.voter_ids == voter_id)
        return int(found[0]) if found.size else None

    def voter_id_at(self, position: int) -> int:
        """`ERASED` if that person was erased after the close."""
        return int(self.voter_ids[position])


def load_assignment(issue: Issue) -> LoadedAssignment | None:
    """None until the worker has stored one. It is behind if its revision is not the issue's."""
    stored = StoredAssignment.objects.filter(issue=issue)
    computed_at = stored.values_list("computed_at", flat=True).first()
    return None if computed_at is None else _load(issue.pk, computed_at)


def issues_behind() -> QuerySet[Issue]:
    """Open and closed issues whose last change the worker has yet to take in."""
    return Issue.objects.filter(
        Q(assignment=None) | Q(assignment__revision__lt=F("revision")),
        state__in=[Issue.State.OPEN, Issue.State.CLOSED],
    )


@lru_cache(maxsize=32)
def _load(issue_id: int, _computed_at: datetime) -> LoadedAssignment | None:
    """Whoever changes a stored assignment renews `computed_at`, which retires this entry."""
    stored = StoredAssignment.objects.get(issue=issue_id)
    if not stored.data:
        return None
    return LoadedAssignment(
        revision=stored.revision,
        computed_at=stored.computed_at,
        voter_ids=np.frombuffer(stored.voter_ids, dtype=VOTER_ID_TYPE),
        assignment=Assignment.from_bytes(bytes(stored.data)),
        turnout=Turnout.from_json(stored.turnout),
    )
