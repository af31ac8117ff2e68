"""Count a snapshot: the rule gives the weights, and the issue's method the outcome.

Needs no database.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from tally import snapshot
from tally.assigning import Turnout, turnout_of
from tally.methods import Outcome, count
from tally.rule import assign, fraction_to_text

# Where the weights are not exact and their bound leaves the outcome open, try the next.
PRECISIONS = (Fraction(1, 10**12), Fraction(1, 10**30), Fraction(1, 10**100))


class Count(NamedTuple):
    assignment: bytes
    turnout: Turnout
    outcome: dict[str, Any]


def count_snapshot(packed: bytes) -> Count:
    document = snapshot.unpack(packed)
    network = snapshot.network_of(document)
    electorate = network.electorate()
    roll_weight = network.weight_of(slice(None))

    for precision in PRECISIONS:
        assignment = assign(electorate, scale_shares=True, precision=precision)
        outcome = _count_with(document, assignment.weights, roll_weight, assignment.error_bound)
        if outcome.verdict != "too_close":
            break

    own_weights = {
        caster: Fraction(document["voters"][caster]["weight"]) for caster in assignment.weights
    }
    direct = _count_with(document, own_weights, roll_weight, Fraction(0))
    turnout = turnout_of(network, assignment)
    stored = _to_json(outcome) | {
        "direct": _to_json(direct),
        "turnout": turnout.to_json(),
        "exact": assignment.exact,
        "error_bound": fraction_to_text(assignment.error_bound),
    }
    return Count(assignment.to_bytes(), turnout, stored)


def _count_with(
    document: snapshot.Document,
    weights: Mapping[int, Fraction],
    roll_weight: Fraction,
    error_bound: Fraction,
) -> Outcome:
    voters = document["voters"]
    ballots = [(voters[caster]["ballot"]["content"], weight) for caster, weight in weights.items()]
    return count(
        snapshot.rules_of(document), ballots, roll_weight=roll_weight, error_bound=error_bound
    )


def _to_json(outcome: Outcome) -> dict[str, Any]:
    pairwise = outcome.pairwise
    return {
        "verdict": outcome.verdict,
        "winners": list(outcome.winners),
        "tied": list(outcome.tied),
        "totals": [fraction_to_text(total) for total in outcome.totals],
        "abstained": fraction_to_text(outcome.abstained),
        "pairwise": pairwise and [[fraction_to_text(cell) for cell in row] for row in pairwise],
    }
