"""Number the distinct cells of a column.

A dictionary would do, but with a million names each look-up misses the processor's cache, and
that costs more than parsing the file. So cells are hashed eight bytes at a time in NumPy and
grouped by one sort. The hash only proposes: every cell is then compared with its group's first.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Words = NDArray[np.uint64]

END = "\0"  # Follows every cell. Neither decoded text nor XML can contain it.
WORD = 8
MASKS = np.array([256**length - 1 for length in range(WORD + 1)], np.uint64)
MIXER = np.uint64(0x9E3779B97F4A7C15)
BLOCK = 2**15  # Working in blocks keeps NumPy's temporary arrays in the cache.


def distinct(text: str) -> tuple[list[str], Integers]:
    """The distinct cells in the order in which they first occur, and each cell's index in them."""
    cells = _Cells(text)
    firsts = _first_with_same_hash(cells)
    strays: dict[bytes, int] = {}
    values: list[str] = []
    codes = firsts  # Overwritten block by block: a cell's first never lies in a later block.
    for rows in _blocks(cells.size):
        first = firsts[rows]
        for place in np.flatnonzero(cells.differ(rows, first)).tolist():
            first[place] = strays.setdefault(cells.at(rows[place]), rows[place])
        new = rows[first == rows]
        codes[new] = np.arange(len(values), len(values) + len(new))
        codes[rows] = codes[first]
        values += cells.texts(new)
    return values, codes


class _Cells:
    def __init__(self, text: str) -> None:
        data = text.encode() + bytes(WORD)
        self._bytes = np.frombuffer(data, np.uint8)
        self._word_at: Words = np.ndarray(len(data) - WORD + 1, "<u8", data, strides=(1,))
        self._ends = np.flatnonzero(self._bytes[:-WORD] == 0)
        self.size = len(self._ends)

    def at(self, row: int) -> bytes:
        (start,), (length,) = self._spans(np.array([row]))
        return self._bytes[start : start + length].tobytes()

    def texts(self, rows: Integers) -> list[str]:
        starts, lengths = self._spans(rows)
        lengths += 1
        shifts = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
        return self._bytes[np.arange(len(shifts)) + shifts].tobytes().decode().split(END)[:-1]

    def hashes(self, rows: Integers) -> Words:
        hashes = np.zeros(len(rows), np.uint64)
        for places, words in self._words(*self._spans(rows)):
            mixed = (hashes[places] ^ words) * MIXER
            hashes[places] = (mixed ^ mixed >> 32) * MIXER
        return hashes

    def differ(self, rows: Integers, others: Integers) -> NDArray[np.bool_]:
        (starts, lengths), (other_starts, other_lengths) = self._spans(rows), self._spans(others)
        differ: NDArray[np.bool_] = lengths != other_lengths
        common = np.minimum(lengths, other_lengths)
        for (places, words), (_, other_words) in zip(
            self._words(starts, common), self._words(other_starts, common), strict=True
        ):
            differ[places] |= words != other_words
        return differ

    def _spans(self, rows: Integers) -> tuple[Integers, Integers]:
        starts = np.where(rows > 0, self._ends[rows - 1] + 1, 0)
        return starts, self._ends[rows] - starts

    def _words(self, starts: Integers, lengths: Integers) -> Iterator[tuple[Integers, Words]]:
        """Each span's first eight bytes, then the next eight of those that have more, and so on."""
        places = np.arange(len(starts))
        while len(places):
            yield places, self._word_at[starts] & MASKS[np.minimum(lengths, WORD)]
            longer = lengths > WORD
            places, starts, lengths = places[longer], starts[longer] + WORD, lengths[longer] - WORD


def _first_with_same_hash(cells: _Cells) -> Integers:
    # Each row's number goes in the low bits of its hash, since a plain sort far outruns argsort.
    row_bits = cells.size.bit_length()
    keys = np.empty(cells.size, np.int64)
    for rows in _blocks(cells.size):
        keys[rows] = cells.hashes(rows).view(np.int64) >> row_bits << row_bits | rows
    keys.sort()
    firsts = np.empty(cells.size, np.int64)
    for places in _blocks(cells.size):
        block = keys[places]
        hashes = block >> row_bits << row_bits
        begins = np.searchsorted(block, hashes) + places[0]
        begins[hashes == hashes[0]] = np.searchsorted(keys, hashes[0])
        firsts[block - hashes] = keys[begins] - hashes
    return firsts


def _blocks(size: int) -> Iterator[Integers]:
    return (np.arange(start, min(start + BLOCK, size)) for start in range(0, size, BLOCK))
