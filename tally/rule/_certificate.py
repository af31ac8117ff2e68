"""The proof that goes with a count, as docs/certificate.md specifies it."""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz

from ._arrays import Indices, Integers, indices, next_toward, tails_of
from ._fulkerson import Contraction
from ._tables import Count, Witnesses
from ._text import fraction_to_text

VERSION = 1


def certificate(contraction: Contraction, count: Count, witnesses: Witnesses) -> dict[str, Any]:
    parent = contraction.parent
    return {
        "version": VERSION,
        "parents": np.where(parent == indices(len(parent)), -1, parent).tolist(),
        "duals": contraction.dual.tolist(),
        "branching": cheapest_branching(contraction, len(count.stop)).tolist(),
        "bound": _bound(count, witnesses) if count.error_bound else None,
    }


def cheapest_branching(contraction: Contraction, size: int) -> Indices:
    """Each voter's delegate in one branching that leaves every node once, along a tight edge.

    Casters and isolated voters get -1.
    """
    parent: list[int] = contraction.parent.tolist()
    nodes = len(parent)
    owners, targets = tails_of(contraction.starts), contraction.targets
    starts, heads, voters = (
        contraction.starts.tolist(),
        targets.tolist(),
        contraction.voters.tolist(),
    )

    # The states take shortest paths to the casters.
    onward = next_toward(np.diff(contraction.starts) == 0, owners, targets)
    taken = np.flatnonzero((onward[owners] == targets) & (onward[owners] >= 0))
    exit_of = np.full(nodes, -1)
    exit_of[owners[taken]] = taken
    chosen: list[int] = exit_of[exit_of >= 0].tolist()

    ways_in: dict[int, list[tuple[int, int]]] = {}
    for child in np.flatnonzero(contraction.parent != indices(nodes)).tolist():
        for edge in range(starts[child], starts[child + 1]):
            ways_in.setdefault(heads[edge], []).append((child, edge))

    # An exit serves its voter and each set around the voter, up to its owner. In each of those
    # sets the other children take paths to the child that holds the voter.
    owner_of = owners.tolist()
    for exit_edge in chosen:
        node = voters[exit_edge]
        while node != owner_of[exit_edge]:
            queue, seen = [node], {node}
            for sibling in queue:
                for child, edge in ways_in[sibling]:
                    if child not in seen:
                        seen.add(child)
                        queue.append(child)
                        chosen.append(edge)
            node = parent[node]
    branching = np.full(size, -1)
    branching[contraction.voters[chosen]] = contraction.delegates[chosen]
    return branching


def _bound(count: Count, witnesses: Witnesses) -> dict[str, Any]:
    flows = witnesses.flows[:].tolist()
    return {
        "factors": _by_node(
            witnesses.children, witnesses.factor_numerators, witnesses.factor_denominators
        ),
        "margins": _by_node(
            witnesses.approximated, witnesses.margin_numerators, witnesses.margin_denominators
        ),
        "tolerance": fraction_to_text(witnesses.tolerance),
        "scale": fraction_to_text(count.scale),
        "flows": [
            [fork, str(fmpz(flow))] for fork, flow in zip(count.forks.tolist(), flows, strict=True)
        ],
    }


def _by_node(nodes: Indices, numerators: Integers, denominators: Integers) -> list[list[Any]]:
    entries = zip(nodes.tolist(), numerators[:].tolist(), denominators[:].tolist(), strict=True)
    return [[node, fraction_to_text(Fraction(p, q))] for node, p, q in sorted(entries)]
