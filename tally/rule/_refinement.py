"""Approximate flows in fixed-point integers, with a residual that is computed exactly.

Floating point only proposes corrections. Whether to accept them, and every bound, follows from
integer arithmetic, so a poor solver can cost time but never correctness.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ._arrays import Integers, objects, sum_by
from ._chain import Chain
from ._elimination import Balance, Meter, TooHard, substitute
from ._exact import StepLists

_MAX_ITERATIONS = 1500
#: The most that one solve in doubles is asked to shrink the residual by.
_BEST_GAIN = 1e-11


class Flow(NamedTuple):
    """An approximation to x = inflow + Pᵀx, in which each step's flow is rounded down."""

    through: Integers  # x, by state
    arriving: Integers  # inflow + Pᵀx, by state and then by sink
    #: The residual plus all that rounding lost. The sinks are off by at most this, in all.
    error: int


Solver = Callable[[Chain, Integers, int], Flow]


def rounding_noise(chain: Chain) -> int:
    """An error that can always be reached, however the roundings fall."""
    return 4 * (len(chain.targets) + chain.size) + 4


def measure(chain: Chain, inflow: Integers, through: Integers) -> Flow:
    carried = through[chain.tails] * chain.odds // chain.totals[chain.tails]
    arriving = inflow + sum_by(chain.targets, carried, len(inflow))
    residual = np.abs(arriving[: chain.size] - through).sum()
    return Flow(through, arriving, int(residual + through.sum() - carried.sum()))


def refine(chain: Chain, inflow: Integers, goal: int) -> Flow:
    """Iterative refinement: correct x in doubles until the exact error is at most `goal`."""
    doubles = _Doubles(chain)
    flow = Flow(np.zeros(chain.size, dtype=object), inflow, int(inflow[: chain.size].sum()))
    while flow.error > goal:
        residual = flow.arriving[: chain.size] - flow.through
        through = flow.through + doubles.correction(residual, flow.error, goal)
        better = measure(chain, inflow, np.maximum(through, 0))
        if better.error > max(goal, flow.error // 8):
            raise TooHard
        flow = better
    return flow


def shrink_and_refine(chain: Chain, inflow: Integers, goal: int, *, allowance: int) -> Flow:
    """Eliminate the sparse parts exactly, and refine only the core.

    This is for traps that doubles cannot see out of, such as a long path that pulls to its middle.
    """
    meter = Meter(allowance)
    balance = StepLists(chain).balance(list(range(chain.size)), inflow.tolist())
    eliminated = balance.shrink(meter)
    core = chain_of(balance)
    extra = rounding_noise(core).bit_length()
    amounts = [int((amount * 2**extra).floor()) for amount in balance.inflow.values()]
    through = refine(core, objects([*amounts, 0]), (goal // 4 << extra) + rounding_noise(core))[0]
    values = {
        state: fmpq(amount, 2**extra) / balance.outflow[state]
        for state, amount in zip(balance.rates, through, strict=True)
    }
    substitute(eliminated, values, meter)
    totals = enumerate(chain.totals.tolist())
    flow = measure(chain, inflow, objects(int((values[i] * total).floor()) for i, total in totals))
    if flow.error > goal:
        raise TooHard
    return flow


def chain_of(balance: Balance) -> Chain:
    """The chain on these states, in their order, with one sink for all that leaves them."""
    number = {state: index for index, state in enumerate(balance.rates)}
    starts, targets, odds = [0], [], []
    for state, row in balance.rates.items():
        targets += [number[target] for target in row]
        rates = list(row.values())
        if leak := balance.outflow[state] - sum(rates):
            targets.append(len(number))
            rates.append(leak)
        odds += whole_odds(rates)
        starts.append(len(targets))
    return Chain(np.array(starts), np.array(targets, dtype=np.int32), objects(odds), sinks=1)


def whole_odds(rates: list[fmpq]) -> list[int]:
    """The smallest integers in these proportions."""
    unit = rates[0]
    for rate in rates[1:]:
        unit = unit.gcd(rate)
    return [int((rate / unit).p) for rate in rates]


class _Doubles:
    """Solves (I - Pᵀ) x = r roughly."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain

    @cached_property
    def matrix(self) -> Any:
        from scipy.sparse import csc_array, eye_array

        chain = self.chain
        chances = (chain.odds / chain.totals[chain.tails]).astype(float)
        shape = chain.size + chain.sinks, chain.size
        moves = csc_array((chances, chain.targets, chain.starts), shape=shape).tocsr()
        return eye_array(chain.size, format="csr") - moves[: chain.size]

    def correction(self, residual: Integers, error: int, goal: int) -> Integers:
        # Integers of any length pass through doubles by way of a power of two.
        shift = max(0, error.bit_length() - 900)
        scaled = (residual >> shift if shift else residual).astype(float)
        unit = (error >> shift).bit_length()
        solution = self._solve(np.ldexp(scaled, -unit), max(_BEST_GAIN, goal / error / 64))
        if not np.isfinite(solution).all():
            raise TooHard
        bits = min(62 - int(np.frexp(np.abs(solution).max())[1]), unit + shift)
        digits = np.rint(np.ldexp(solution, bits)).astype(np.int64)
        return digits.astype(object) << (unit + shift - bits)

    def _solve(self, residual: NDArray[np.float64], gain: float) -> NDArray[np.float64]:
        from scipy.sparse.linalg import bicgstab

        with np.errstate(all="ignore"):
            solution: NDArray[np.float64]
            solution, _ = bicgstab(self.matrix, residual, rtol=gain, maxiter=_MAX_ITERATIONS)
        return solution
