"""One voter's representatives if their ranking were another. Needs no database."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from tally.assigning import Integers, Network
from tally.rule import assign, fraction_to_text

MAX_NAMED = 8


def preview_outcome(
    voter_ids: Integers, network: Network, voter: int, own: Integers
) -> dict[str, Any]:
    """Give the voter at one position the edges `own` and no ballot, and apply the rule.

    The outcome names the largest representatives by id, and sums the rest.
    """
    casts = network.casts.copy()
    casts[voter] = False
    edges = np.concatenate([network.edges[network.edges[:, 0] != voter], own])
    changed = replace(network, casts=casts, edges=edges)
    assignment = assign(changed.electorate(), scale_shares=True)

    row = assignment.representatives(voter)
    largest_first = sorted(row.shares.items(), key=lambda pair: (-pair[1], pair[0]))
    named, others = largest_first[:MAX_NAMED], largest_first[MAX_NAMED:]
    return {
        "named": [[int(voter_ids[caster]), fraction_to_text(share)] for caster, share in named],
        "others": len(others),
        "others_share": fraction_to_text(sum((share for _, share in others), Fraction(0))),
        "error_bound": fraction_to_text(row.error_bound),
        "isolated_delegates": [
            int(voter_ids[each]) for each in own[:, 1].tolist() if assignment.is_isolated(each)
        ],
        "has_voted": bool(network.casts[voter]),
    }
