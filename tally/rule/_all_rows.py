"""Every state's shares at once, by solving h = P h from the sinks backwards.

If h is only approximate, its error at a state is at most the largest residual times the expected
number of steps from there. Any z with z ≥ 1 + P z bounds those steps.
"""

from fractions import Fraction

import numpy as np
from flint import fmpq

from ._arrays import Integers, objects, sum_by
from ._chain import Chain
from ._doubles import chances, solve_in_doubles, to_digits
from ._effort import Effort, bits_for
from ._elimination import Balance, Meter, Rates, TooHard, Values
from ._errors import LimitExceeded
from ._exact import StepLists, in_order_of_flow
from ._refinement import Solver
from ._text import to_fraction

#: The most shares that are found numerically.
MAX_SHARES = 10_000_000
_ONE_STEP = 2**20

Rows = list[dict[int, Fraction]]


def all_rows(chain: Chain, effort: Effort) -> tuple[Rows, Fraction]:
    """By state, each sink's share; and a bound on the sum of the errors in any one row."""

    def exactly(meter: Meter) -> tuple[Rows, Fraction]:
        rows = _exact_rows(chain, meter)
        return [{sink: to_fraction(part) for sink, part in row.items()} for row in rows], Fraction(
            0
        )

    def approximately(_: Solver) -> tuple[Rows, Fraction]:
        return _bounded_rows(chain, effort.precision)

    if chain.size == 0:
        return [], Fraction(0)
    return effort.solve(len(chain.targets), exactly, approximately)


def _exact_rows(chain: Chain, meter: Meter) -> list[Values]:
    steps = StepLists(chain)
    rows: list[Values] = [{} for _ in range(chain.size)]
    rows += [{sink: fmpq(1)} for sink in range(chain.sinks)]
    for states in reversed(list(in_order_of_flow(chain, meter))):
        # The rows inside the component are still empty, so only its ways out count here.
        leaving: dict[int, Values] = {}
        for state in states:
            for step in range(steps.starts[state], steps.starts[state + 1]):
                for sink, share in rows[steps.targets[step]].items():
                    meter.charge(1, share.height_bits())
                    by_state = leaving.setdefault(sink, {})
                    by_state[state] = share * steps.odds[step] + by_state.get(state, 0)
        for sink, by_state in leaving.items():
            for state, share in _solve_backwards(steps, states, by_state, meter).items():
                rows[state][sink] = share
    return rows[: chain.size]


def _solve_backwards(steps: StepLists, states: list[int], known: Values, meter: Meter) -> Values:
    if len(states) == 1:
        return {state: part / steps.leaving[state] for state, part in known.items()}
    backwards: Rates = {state: {} for state in states}
    for state, row in steps.rates(states).items():
        for target, rate in row.items():
            backwards[target][state] = rate
    outflow = {state: fmpq(steps.leaving[state]) for state in states}
    return Balance(backwards, outflow, dict.fromkeys(states, fmpq(0)) | known).solve(meter)


def _bounded_rows(chain: Chain, precision: Fraction) -> tuple[Rows, Fraction]:
    if chain.size * chain.sinks > MAX_SHARES:
        raise LimitExceeded(f"The answer may pass the limit of {MAX_SHARES:,} shares.")
    refiner = _Refiner(chain)
    steps = refiner.solve([0] * chain.sinks, per_step=2 * _ONE_STEP, goal=_ONE_STEP).max()
    goal = 16
    error = Fraction(goal * chain.sinks * steps, _ONE_STEP)
    scale = 2 ** bits_for(error / precision)
    rows: Rows = [{} for _ in range(chain.size)]
    for sink in range(chain.sinks):
        ends = [scale * (other == sink) for other in range(chain.sinks)]
        for row, share in zip(rows, refiner.solve(ends, per_step=0, goal=goal), strict=True):
            if share > 0:
                row[sink] = Fraction(share, scale)
    return rows, error / scale


class _Refiner:
    def __init__(self, chain: Chain) -> None:
        from scipy.sparse import eye_array

        self.chain = chain
        self.matrix = eye_array(chain.size, format="csr") - chances(chain)[:, : chain.size]

    def solve(self, ends: list[int], *, per_step: int, goal: int) -> Integers:
        """Integers h, given at the sinks, with |per_step + P h - h| ≤ goal at every state."""
        chain, before = self.chain, None
        values = objects([0] * chain.size + ends)
        while True:
            sums = sum_by(chain.tails, values[chain.targets] * chain.odds, chain.size)
            residual = per_step + sums // chain.totals - values[: chain.size]
            worst = np.abs(residual).max() + 1  # 1 for rounding down
            if worst <= goal:
                return values[: chain.size]
            if before and worst > before // 2:
                raise TooHard
            before = worst
            digits, shift = to_digits(*solve_in_doubles(self.matrix, residual, worst, goal), 62)
            values[: chain.size] += digits.astype(object) << shift
