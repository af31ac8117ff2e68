"""Corrections in floating point. They are only proposals, which integer arithmetic then checks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Integers
from ._chain import Chain
from ._elimination import TooHard

_MAX_ITERATIONS = 1500
#: The most that one solve is asked to shrink the residual by.
_BEST_GAIN = 1e-11

Doubles = NDArray[np.float64]


def chances(chain: Chain) -> Any:
    """P as a sparse matrix, with a row per state and a column per state and sink."""
    from scipy.sparse import csr_array

    entries = (chain.odds / chain.totals[chain.tails]).astype(float)
    shape = chain.size, chain.size + chain.sinks
    return csr_array((entries, chain.targets, chain.starts), shape=shape)


def solve_in_doubles(matrix: Any, residual: Integers, error: int, goal: int) -> tuple[Doubles, int]:
    """A correction that should take the error to the goal, or a good part of the way.

    It is given as doubles times 2**exponent, so that the integers may have any length.
    """
    from scipy.sparse.linalg import bicgstab

    exponent = error.bit_length()
    excess = max(0, exponent - 900)
    doubles = (residual >> excess if excess else residual).astype(float)
    with np.errstate(all="ignore"):
        correction, _ = bicgstab(
            matrix,
            np.ldexp(doubles, excess - exponent),
            rtol=max(_BEST_GAIN, goal / error / 16),
            maxiter=_MAX_ITERATIONS,
        )
    if not np.isfinite(correction).all():
        raise TooHard
    return correction, exponent


def to_digits(values: Doubles, exponent: int, bits: int) -> tuple[Integers, int]:
    """Round values * 2**exponent to digits * 2**shift, with no digit above 2**bits."""
    shift = max(0, exponent + int(np.frexp(np.abs(values).max())[1]) - bits)
    return np.rint(np.ldexp(values, exponent - shift)).astype(np.int64), shift
