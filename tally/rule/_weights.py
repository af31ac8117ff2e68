"""The casters' weights as a mapping that makes a Fraction only when one is asked for."""

from collections.abc import ItemsView, Iterator, Mapping
from fractions import Fraction
from itertools import repeat

import numpy as np

from ._tables import Count
from ._text import scaled_down


class Weights(Mapping[int, Fraction]):
    def __init__(self, count: Count) -> None:
        self._count = count

    def __getitem__(self, caster: int) -> Fraction:
        count = self._count
        known = isinstance(caster, int | np.integer) and 0 <= caster < len(count.stop)
        position = position_of(count, caster) if known else None
        if position is None:
            raise KeyError(caster)
        numerator, denominator = count.numerators[position], count.denominators[position]
        return scaled_down(int(numerator), int(denominator), count.scale)

    def items(self) -> ItemsView[int, Fraction]:
        count = self._count
        columns = count.numerators[:].tolist(), count.denominators[:].tolist()
        return dict(zip(self, map(scaled_down, *columns, repeat(count.scale)), strict=True)).items()

    def __iter__(self) -> Iterator[int]:
        casters: list[int] = self._count.casters.tolist()
        return iter(casters)

    def __len__(self) -> int:
        return len(self._count.casters)

    def __repr__(self) -> str:
        return repr(dict(self))


def position_of(count: Count, voter: int) -> int | None:
    """The voter's place among the casters, if they cast."""
    position = int(count.stop[voter]) - len(count.forks)
    return position if position >= 0 and count.casters[position] == voter else None
