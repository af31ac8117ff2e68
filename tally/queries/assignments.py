"""The worker's last word on an issue. Pages read this, and never compute the tally."""

import threading
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from django.db.models import F, Q, QuerySet

from delegation.models import Issue
from delegation.prepared import first, prepared
from tally.assigning import Integers, Turnout
from tally.models import StoredAssignment
from tally.rule import Assignment

VOTER_ID_TYPE = "<i8"
ERASED = 0
KEPT_IN_MEMORY = 32  # issues, with one assignment each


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


_in_memory: dict[int, LoadedAssignment] = {}  # by issue, the least recently read first
_in_memory_lock = threading.Lock()


def load_assignment(issue: Issue) -> LoadedAssignment | None:
    """None until the worker has stored one. It is behind if its revision is not the issue's."""
    computed_at = first(_computed_at(issue.pk))
    if computed_at is None:
        return None
    loaded = _in_memory.get(issue.pk)
    # Whoever changes a stored assignment renews `computed_at`, which retires the copy here.
    if loaded is None or loaded.computed_at != computed_at:
        loaded = _load(StoredAssignment.objects.get(issue=issue))
    with _in_memory_lock:
        _in_memory.pop(issue.pk, None)
        if loaded is not None:
            _in_memory[issue.pk] = loaded
        if len(_in_memory) > KEPT_IN_MEMORY:
            del _in_memory[next(iter(_in_memory))]
    return loaded


def with_assignment_time(issues: QuerySet[Issue]) -> QuerySet[Issue]:
    """Annotate `assigned_at`: when the worker last stored an assignment, if it has."""
    return issues.annotate(assigned_at=F("assignment__computed_at"))


def count_has_failed(issue: Issue) -> bool:
    """Whether the engine could prove no answer for the latest state that it was given."""
    return StoredAssignment.objects.filter(issue=issue).exclude(failure="").exists()


def issues_behind() -> QuerySet[Issue]:
    """Open and closed issues whose last change the worker has yet to take in."""
    return Issue.objects.filter(
        Q(assignment=None) | Q(assignment__revision__lt=F("revision")),
        state__in=[Issue.State.OPEN, Issue.State.CLOSED],
    )


@prepared
def _computed_at(issue_id: int) -> QuerySet[StoredAssignment, datetime]:
    return StoredAssignment.objects.filter(issue=issue_id).values_list("computed_at", flat=True)


def _load(stored: StoredAssignment) -> LoadedAssignment | None:
    if not stored.data:
        return None
    return LoadedAssignment(
        revision=stored.revision,
        computed_at=stored.computed_at,
        voter_ids=np.frombuffer(stored.voter_ids, dtype=VOTER_ID_TYPE),
        assignment=Assignment.from_bytes(bytes(stored.data)),
        turnout=Turnout.from_json(stored.turnout),
    )
