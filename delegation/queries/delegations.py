"""All the delegations that apply to an issue, as an array.

A version's delegates never change. So a process remembers those that it has read, and after a
change asks only which versions are in force, and for the delegates of the new ones.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from django.db import connection
from django.db.models import Q
from django.db.models.functions import Coalesce
from numpy.typing import NDArray

from delegation.database import integer_rows
from delegation.models import Issue, LogEntry, RankedDelegate
from delegation.queries.rankings import candidate_rankings

Integers = NDArray[np.int64]

GROUPS_REMEMBERED = 4
MOST_ASKED_BY_ID = 900


@dataclass
class _Memory:
    # Rankings' ids, and their rows of (ranking, delegate, rank, share). Replaced as one.
    read: tuple[Integers, Integers] = (np.empty(0, np.int64), np.empty((0, 4), np.int64))


def applied_delegations(issue: Issue) -> Integers:
    """`applied_rankings` for a whole roll: rows of (voter id, delegate id, rank, share or 1)."""
    candidates = candidate_rankings(issue)
    ranking_ids, voter_ids, levels = integer_rows(candidates.values_list("pk", "voter", "level")).T
    narrowest = np.zeros(voter_ids.max(initial=0) + 1, dtype=np.int64)
    np.maximum.at(narrowest, voter_ids, levels)

    memory = _memory_for(issue)
    known, rows = memory.read
    unread = ranking_ids[~np.isin(ranking_ids, known)]
    if len(unread) > MOST_ASKED_BY_ID:
        rows = _delegates(Q(ranking__in=candidates))
    else:
        rows = np.concatenate([rows, _delegates(Q(ranking__in=unread.tolist()))])
    rows = rows[np.isin(rows[:, 0], ranking_ids)]
    memory.read = ranking_ids, rows

    voter_of = np.zeros(ranking_ids.max(initial=0) + 1, dtype=np.int64)  # 0 if overridden
    voter_of[ranking_ids] = np.where(levels == narrowest[voter_ids], voter_ids, 0)
    edges = np.column_stack([voter_of[rows[:, 0]], rows[:, 1:]])
    return edges[edges[:, 0] > 0]


def _delegates(which: Q) -> Integers:
    rows = RankedDelegate.objects.filter(which)
    return integer_rows(rows.values_list("ranking", "delegate", "rank", Coalesce("share", 1)))


def _memory_for(issue: Issue) -> _Memory:
    """Ids are used again after a rollback or a restore, so neither may leave a memory behind."""
    if connection.in_atomic_block:
        return _Memory()
    acts = LogEntry.objects.filter(group=issue.topic.group_id)
    return _memory_since(acts.values_list("digest", flat=True).first())


@lru_cache(maxsize=GROUPS_REMEMBERED)
def _memory_since(_first_log_entry: str | None) -> _Memory:
    return _Memory()
