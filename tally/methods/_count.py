"""The order of a count, and the methods that need only each option's total.

Weights may be off by `error_bound` in all. So any sum of weights with factors between -1 and 1,
such as a total or one option's lead over another, is off by at most that much.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from tally.methods._ballots import Sums, add_up
from tally.methods._schulze import schulze
from tally.methods._types import Decision, Outcome, Rules

YES, NO = 0, 1


def count(
    rules: Rules,
    ballots: Iterable[tuple[Mapping[str, Any], Fraction]],
    *,
    roll_weight: Fraction,
    error_bound: Fraction = Fraction(0),
    taking_part: Fraction | None = None,
) -> Outcome:
    """Count ballots, each given with its caster's weight.

    `error_bound` bounds the sum over casters of |given weight - true weight|. A winner is named
    only if it wins under all weights within the bound. `taking_part` is the true weight of all
    ballots together, if that is known. A malformed ballot raises ValueError.
    """
    if error_bound < 0:
        raise ValueError("The error bound cannot be negative.")
    sums = add_up(rules, ballots)
    doubt = _quorum_doubt(rules, sums, roll_weight, error_bound, taking_part)
    verdict, winners, tied = doubt or _decide(rules, sums, error_bound)
    return Outcome(verdict, winners, tied, sums.totals, sums.abstained, sums.pairwise)


def _quorum_doubt(
    rules: Rules,
    sums: Sums,
    roll_weight: Fraction,
    error_bound: Fraction,
    taking_part: Fraction | None,
) -> Decision | None:
    if not rules.quorum:
        return None
    if not rules.quorum_counts_abstentions:
        present = sums.voted
    elif taking_part is None:
        present = sums.voted + sums.abstained
    else:
        present, error_bound = taking_part, Fraction(0)
    surplus = present - rules.quorum * roll_weight
    if surplus < -error_bound:
        return Decision("no_quorum")
    return Decision("too_close") if surplus < error_bound else None


def _decide(rules: Rules, sums: Sums, error_bound: Fraction) -> Decision:
    if not sums.voted:
        return Decision("no_votes")
    if sums.pairwise is not None:
        return schulze(sums.pairwise, rules.status_quo, error_bound)
    if rules.method == "majority":
        return _majority(rules, sums.totals[YES], sums.totals[NO], error_bound)
    return _most_weight(sums.totals, rules.seats, error_bound)


def _majority(rules: Rules, yes: Fraction, no: Fraction, error_bound: Fraction) -> Decision:
    if not (yes and no):  # Unanimous whatever the weights, which matters at a threshold of 1.
        return Decision("decided", (YES if yes else NO,))
    margin = yes - rules.threshold * (yes + no)
    if abs(margin) > error_bound:
        return Decision("decided", (YES if margin > 0 else NO,))
    if error_bound or (yes == no and not rules.threshold_inclusive):
        return Decision.undecided((YES, NO), error_bound)
    return Decision("decided", (YES if rules.threshold_inclusive else NO,))


def _most_weight(totals: Sequence[Fraction], seats: int, error_bound: Fraction) -> Decision:
    supported = tuple(option for option, total in enumerate(totals) if total)
    if len(supported) <= seats:
        return Decision("decided", supported)
    last_in, first_out = sorted(totals, reverse=True)[seats - 1 : seats + 1]
    winners = tuple(option for option in supported if totals[option] > first_out + error_bound)
    if len(winners) == seats:
        return Decision("decided", winners)
    level = tuple(
        option
        for option in supported
        if last_in - error_bound <= totals[option] <= first_out + error_bound
    )
    return Decision.undecided(level, error_bound, winners)
