"""Networks that are hard to explain. Voter 0 is followed, and whoever ranks nobody casts."""

import numpy as np

from tally.explain.labels import Labels
from tally.explain.tracing import trace_vote
from tally.rule import Electorate, assign

FIGURE_ONE = [(0, 1, 1), (1, 0, 1), (0, 2, 2), (1, 3, 2)]
DIAMOND = [(0, 1, 1), (0, 2, 1), (1, 3, 1), (2, 3, 1), (0, 3, 1)]
LOOP = [(0, 1, 1), (1, 0, 1), (1, 2, 1)]


def chain(steps):
    return [(voter, voter + 1, 1) for voter in range(steps)]


def ring(size):
    """A cycle in which everyone has a backup of their own."""
    return [(v, (v + 1) % size, 1) for v in range(size)] + [(v, size + v, 2) for v in range(size)]


def ladder(steps):
    """At each step, half of what is left goes to another caster."""
    return chain(steps) + [(voter, steps + 1 + voter, 1) for voter in range(steps)]


def assigned(edges):
    voters, delegates, ranks = np.array(edges).T
    casts = ~np.isin(np.arange(max(voters.max(), delegates.max()) + 1), voters)
    return assign(Electorate(casts=casts, voters=voters, delegates=delegates, ranks=ranks))


def traced(edges):
    return trace_vote(assigned(edges), 0, np.arange(np.max(edges) + 1))


def labels_of(trace, *, own=True, ended=False):
    names = {voter: f"P{voter}" for voter in trace.voter_ids.values()}
    return Labels(trace, names, own=own, ended=ended)
