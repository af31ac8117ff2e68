"""Step 4: how much weight each sink absorbs, by one transposed solve.

Mass is conserved. So if x approximates the flow x = b + Pᵀx, the sinks are off by at most
‖b + Pᵀx − x‖₁ in all, whatever the conditioning.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ._arrays import Integers, objects
from ._chain import Chain
from ._effort import Effort, bits_for
from ._elimination import Meter, TooHard
from ._exact import exact_flow
from ._refinement import Solver, rounding_noise


@dataclass(frozen=True)
class Absorbed:
    """What passes through each state, then what ends in each sink, in units of 1 / scale."""

    amounts: Any  # integers, or FLINT fractions if the solution is exact
    scale: int
    #: Bounds the sum over the sinks of |amount - true amount|, in votes.
    error: Fraction

    def fraction(self, index: int) -> Fraction:
        amount = self.amounts[index]
        return Fraction(int(amount.numerator), int(amount.denominator) * self.scale)

    def columns(self, first: int) -> tuple[Integers, Integers]:
        """The numerators and denominators of the amounts from `first` on."""
        amounts = self.amounts[first:]
        if not isinstance(amounts, list):
            return amounts, objects([1]).repeat(len(amounts))
        return (
            objects([int(amount.numerator) for amount in amounts]),
            objects([int(amount.denominator) for amount in amounts]),
        )


def absorb(
    chain: Chain, inflow: Integers, unit: int, effort: Effort, *, fixed_point: bool = False
) -> Absorbed:
    """Let `inflow / unit` run through the chain. `fixed_point` asks for integer amounts."""
    if chain.size == 0:
        return Absorbed(inflow, unit, Fraction(0))

    def exactly(meter: Meter) -> Absorbed:
        if fixed_point:
            raise TooHard
        return absorb_exactly(chain, inflow, unit, meter)

    def approximately(solver: Solver) -> Absorbed:
        bits = bits_for(16 * rounding_noise(chain) / (effort.precision * unit))
        scale = unit << bits
        flow = solver(chain, inflow.astype(object) << bits, int(effort.precision * scale))
        amounts = flow.arriving.copy()
        amounts[: chain.size] = flow.through
        # An error of 0 is reserved for results that need no witnesses.
        return Absorbed(amounts, scale, Fraction(max(flow.error, 1), scale))

    return effort.solve(len(chain.targets), exactly, approximately)


def absorb_exactly(chain: Chain, inflow: Integers, unit: int, meter: Meter) -> Absorbed:
    return Absorbed(exact_flow(chain, inflow, meter), unit, Fraction(0))
