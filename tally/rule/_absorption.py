"""Step 4: how much weight each sink absorbs, by one transposed solve.

Mass is conserved. So if x approximates the flow x = b + Pᵀx, the sinks are off by at most
‖b + Pᵀx − x‖₁ in all, whatever the conditioning.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ._arrays import Integers, objects
from ._chain import Chain
from ._effort import Effort, bits_for
from ._elimination import Meter, TooHard
from ._exact import exact_flow
from ._refinement import Solver, rounding_noise


@dataclass(frozen=True)
class Absorbed:
    """What passes through each state, then what ends in each sink, in units of 1 / scale."""

    amounts: NDArray[Any]  # integers, and FLINT fractions if the solution is exact
    scale: int
    #: Bounds the sum over the sinks of |amount - true amount|, in votes.
    error: Fraction

    def fraction(self, index: int) -> Fraction:
        amount = self.amounts[index]
        return Fraction(int(amount.numerator), int(amount.denominator) * self.scale)

    def columns(self, first: int) -> tuple[Integers, Integers]:
        """The numerators and denominators of the amounts from `first` on."""
        amounts = self.amounts[first:]
        if self.error or amounts.dtype != object:
            return amounts, np.ones(len(amounts), dtype=np.int8)
        return (
            objects([int(amount.numerator) for amount in amounts]),
            objects([int(amount.denominator) for amount in amounts]),
        )

    def carried(self, chain: Chain) -> NDArray[Any]:
        """What runs along each step."""
        through = self.amounts[: chain.size]
        if self.error:
            return np.asarray(through[chain.tails] * chain.odds // chain.totals[chain.tails])
        per_odds = objects(map(fmpq, through.tolist())) / chain.totals
        return np.asarray(per_odds[chain.tails] * chain.odds)


def absorb(
    chain: Chain, inflow: Integers, unit: int, effort: Effort, *, fixed_point: bool = False
) -> Absorbed:
    """Let `inflow / unit` run through the chain. `fixed_point` asks for integer amounts.

    The error covers integer inflows only. FLINT fractions are rounded down if need be.
    """
    if chain.size == 0:
        return Absorbed(inflow, unit, Fraction(0))

    def exactly(meter: Meter) -> Absorbed:
        if fixed_point:
            raise TooHard
        return absorb_exactly(chain, inflow, unit, meter)

    def approximately(solver: Solver) -> Absorbed:
        bits = bits_for(16 * rounding_noise(chain) / (effort.precision * unit))
        scale = unit << bits
        if inflow.dtype == object:
            scaled = objects(int(amount * 2**bits) for amount in inflow)
        else:
            scaled = inflow.astype(object) << bits
        flow = solver(chain, scaled, int(effort.precision * scale))
        amounts = flow.arriving.copy()
        amounts[: chain.size] = flow.through
        # An error of 0 is reserved for results that need no witnesses.
        return Absorbed(amounts, scale, Fraction(max(flow.error, 1), scale))

    return effort.solve(len(chain.targets), exactly, approximately)


def absorb_exactly(chain: Chain, inflow: Integers, unit: int, meter: Meter) -> Absorbed:
    return Absorbed(objects(exact_flow(chain, inflow, meter)), unit, Fraction(0))
