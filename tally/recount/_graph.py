"""The delegation graph of a snapshot, as docs/certificate.md defines it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from flint import fmpq

from tally.recount._amounts import ONE, amount
from tally.sealing.canonical import Document

Term = tuple[int, fmpq]  # the leading term q · ε^order, as (order, q)
Rows = dict[int, dict[int, Term]]  # each voter's delegates, with the rank as the order

SEVERAL = -1


@dataclass(frozen=True)
class Graph:
    weights: list[fmpq]  # each voter's own
    ballots: dict[int, Document]  # by caster
    rows: Rows  # of the represented voters; all others who do not cast are isolated


def graph_of(voters: list[Document]) -> Graph:
    ballots = {
        position: voter["ballot"]["content"]
        for position, voter in enumerate(voters)
        if voter["ballot"] and voter["ballot"]["content"]
    }
    ranked = {
        position: voter["ranking"]["delegates"]
        for position, voter in enumerate(voters)
        if voter["ranking"] and position not in ballots
    }
    successors = {voter: (row[0] for row in rows) for voter, rows in ranked.items()}
    connected = sole_casters(successors, ballots)
    rows = {
        voter: _scaled([row for row in delegates if row[0] in connected])
        for voter, delegates in ranked.items()
        if voter in connected
    }
    read = cache(amount)
    return Graph([read(voter["weight"]) for voter in voters], ballots, rows)


def sole_casters(successors: Mapping[int, Iterable[int]], casters: Iterable[int]) -> dict[int, int]:
    """Each node that reaches a caster, with that caster, or SEVERAL if it reaches more.

    >>> sorted(sole_casters({0: [1, 3], 1: [2], 4: [5]}, [2, 3]).items())
    [(0, -1), (1, 2), (2, 2), (3, 3)]
    """
    predecessors = defaultdict(list)
    for node, targets in successors.items():
        for target in targets:
            predecessors[target].append(node)
    reached = {caster: caster for caster in casters}
    changed = list(reached)
    for node in changed:  # a node changes at most twice
        for before in predecessors.get(node, ()):
            known = reached.get(before)
            if known not in (SEVERAL, reached[node]):
                reached[before] = reached[node] if known is None else SEVERAL
                changed.append(before)
    return reached


def _scaled(delegates: list[list[int]]) -> dict[int, Term]:
    """Share scaling, version 1: each rank's shares get a mean of 1."""
    if not any(share for _, _, share in delegates):
        return {delegate: _plain_term(rank) for delegate, rank, _ in delegates}
    shares = defaultdict(list)
    for _, rank, share in delegates:
        shares[rank].append(share or 1)
    return {
        delegate: (rank, fmpq((share or 1) * len(shares[rank]), sum(shares[rank])))
        for delegate, rank, share in delegates
    }


@cache
def _plain_term(rank: int) -> Term:
    return rank, ONE
