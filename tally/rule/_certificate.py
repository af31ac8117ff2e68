"""The proof that goes with a count, as docs/certificate.md specifies it."""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz

from ._arrays import Indices, Integers, indices
from ._family import cheapest_branching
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
