"""The cells of a plain file, found by whole-array steps rather than by parsing row after row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from delegation.files._distinct import WORD, Cells
from delegation.files._layout import Layout

LONGEST_CELL = 10_000  # Longer ones are left to the parser, which has a limit of its own.


@dataclass(frozen=True)
class Grid:
    data: bytes
    #: The place of the separator or line feed before each cell, and of the last line feed.
    bounds: NDArray[Any]
    width: int

    @classmethod
    def of(cls, text: str, separator: str, layout: Layout) -> Self | None:
        """None unless there is no quotation mark and each line has just the layout's cells."""
        if separator not in {",", ";", "\t", "|"} or '"' in text:
            return None
        data = b"".join((b"\n", text.rstrip("\n").encode(), b"\n", bytes(WORD)))
        characters = np.frombuffer(data, np.uint8)
        is_bound = characters == ord("\n")
        line_ends = np.flatnonzero(is_bound)[layout.header_line :]
        if len(line_ends) < 2:
            return None
        is_bound |= characters == ord(separator)
        is_bound[: line_ends[0]] = False
        bounds = np.flatnonzero(is_bound).astype(np.int32)
        if not np.array_equal(bounds[:: layout.width], line_ends):
            return None
        return cls(data, bounds, layout.width) if np.diff(bounds).max() <= LONGEST_CELL else None

    def __len__(self) -> int:
        return (len(self.bounds) - 1) // self.width

    def cells(self, positions: Sequence[int]) -> Cells:
        """These columns' cells, one column after another."""
        starts, ends = self.bounds[:-1], self.bounds[1:]
        return Cells(
            self.data,
            np.concatenate([starts[position :: self.width] + 1 for position in positions]),
            np.concatenate([ends[position :: self.width] for position in positions]),
        )
