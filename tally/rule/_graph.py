"""Step 1: the delegation graph, without isolated voters and without the casters' own rankings."""

from dataclasses import dataclass

import numpy as np

from ._arrays import Indices, Integers, Mask, reaching, sum_by, widened
from ._electorate import Electorate


@dataclass(frozen=True)
class Graph:
    """The edges that can carry a vote. Every voter among them has a path to a caster."""

    casts: Mask
    isolated: Mask
    voters: Indices
    delegates: Indices
    ranks: Indices
    #: Each edge's coefficient q as numerator and denominator, or None if all are 1. The edges of
    #: one voter and rank have the same denominator.
    shares: tuple[Integers, Integers] | None

    def coefficients(self, edges: Indices) -> tuple[Integers, Integers]:
        if self.shares is None:
            ones = np.ones(len(edges), dtype=np.int64)
            return ones, ones
        return self.shares[0][edges], self.shares[1][edges]


def delegation_graph(electorate: Electorate, *, scale_shares: bool = False) -> Graph:
    casts = electorate._casts
    kept = np.flatnonzero(~casts.take(electorate._voters))
    voters, delegates = electorate._voters.take(kept), electorate._delegates.take(kept)
    connected = reaching(casts, voters, delegates)
    if not connected.all():
        useful = connected.take(delegates)
        kept, voters, delegates = kept[useful], voters[useful], delegates[useful]
    ranks = electorate._ranks.take(kept)
    shares = electorate._shares
    if shares is not None:
        shares = shares[0][kept], shares[1][kept]
        if scale_shares:
            shares = _scaled_to_mean_one(voters, ranks, shares[0])
    return Graph(casts, ~connected, voters, delegates, ranks, shares)


def _scaled_to_mean_one(
    voters: Indices, ranks: Indices, shares: Integers
) -> tuple[Integers, Integers]:
    _, tie, sizes = np.unique(
        voters.astype(np.int64) << 32 | ranks, return_inverse=True, return_counts=True
    )
    return widened(shares * sizes[tie]), widened(sum_by(tie, shares, len(sizes))[tie])
