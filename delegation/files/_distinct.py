"""Number the distinct cells of a column.

A dictionary would do, but with a million names each look-up misses the processor's cache, and
that costs more than parsing the file. So cells are hashed eight bytes at a time in NumPy and
grouped by one sort. The hash only proposes: every cell is then compared with its group's first.
"""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Words = NDArray[np.uint64]

END = "\0"  # Follows every cell. Neither decoded text nor XML can contain it.
WORD = 8
MASKS = np.array([256**length - 1 for length in range(WORD + 1)], np.uint64)
MIXER = np.uint64(0x9E3779B97F4A7C15)
BLOCK = 2**15  # Working in blocks keeps NumPy's temporary arrays in the cache.


def distinct(cells: "Cells") -> tuple[list[str], Integers]:
    """The distinct cells in the order in which they first occur, and each cell's index in them."""
    firsts = _first_with_same_hash(cells)
    strays: dict[bytes, int] = {}
    values: list[str] = []
    codes = np.empty(cells.size, np.int64)
    for rows in _blocks(cells.size):
        first = firsts[rows].astype(np.int64)
        for place in np.flatnonzero(cells.differ(rows, first)).tolist():
            first[place] = strays.setdefault(cells.at(rows[place]), rows[place])
        new = rows[first == rows]
        codes[new] = np.arange(len(values), len(values) + len(new))
        codes[rows] = codes[first]
        values += cells.texts(new)
    return values, codes


class Cells:
    """Spans of UTF-8 text. Eight spare bytes follow the last, so that whole words can be read."""

    def __init__(self, data: bytes, starts: NDArray[Any], ends: NDArray[Any]) -> None:
        self._bytes = np.frombuffer(data, np.uint8)
        self._word_at: Words = np.ndarray(len(data) - WORD + 1, "<u8", data, strides=(1,))
        self._starts_and_lengths = np.empty((len(starts), 2), np.int32)
        self._starts_and_lengths[:, 0] = starts
        np.subtract(ends, starts, out=self._starts_and_lengths[:, 1], casting="unsafe")
        self.size = len(starts)

    @classmethod
    def joined(cls, text: str) -> Self:
        """The cells of a text in which END follows each."""
        data = text.encode() + bytes(WORD)
        ends = np.flatnonzero(np.frombuffer(data, np.uint8)[:-WORD] == 0)
        return cls(data, np.concatenate(([0], ends + 1))[:-1], ends)

    def at(self, row: int) -> bytes:
        (start,), (length,) = self._spans(np.array([row]))
        return self._bytes[start : start + length].tobytes()

    def texts(self, rows: Integers) -> list[str]:
        starts, lengths = self._spans(rows)
        lengths += 1
        ends = np.cumsum(lengths)
        shifts = np.repeat(starts - (ends - lengths), lengths)
        gathered = self._bytes[np.arange(len(shifts)) + shifts]
        gathered[ends - 1] = ord(END)
        joined: bytes = gathered.tobytes()
        return joined.decode().split(END)[:-1]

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
        starts, lengths = self._starts_and_lengths.take(rows, axis=0).T.astype(np.int64, order="C")
        return starts, lengths

    def _words(self, starts: Integers, lengths: Integers) -> Iterator[tuple[Any, Words]]:
        """Each span's first eight bytes, then the next eight of those that have more, and so on."""
        yield slice(None), self._word_at[starts] & MASKS.take(lengths, mode="clip")
        places, offset = np.flatnonzero(lengths > WORD), WORD
        while len(places):
            left = lengths[places] - offset
            yield places, self._word_at[starts[places] + offset] & MASKS.take(left, mode="clip")
            places, offset = places[left > WORD], offset + WORD


def _first_with_same_hash(cells: Cells) -> NDArray[np.int32]:
    # Each row's number goes in the low bits of its hash, since a plain sort far outruns argsort.
    row_bits = cells.size.bit_length()
    row_mask = 2**row_bits - 1
    keys = np.empty(cells.size, np.int64)
    for rows in _blocks(cells.size):
        keys[rows] = cells.hashes(rows).view(np.int64) >> row_bits << row_bits | rows
    keys.sort()
    firsts = np.empty(cells.size, np.int32)
    leader = -1 - keys[:1]  # The key that began the latest run of equal hashes. None has yet.
    for start in range(0, cells.size, BLOCK):
        block = np.concatenate((leader, keys[start : start + BLOCK]))
        begins = np.flatnonzero(np.diff(block >> row_bits, prepend=~(leader >> row_bits)))
        leaders = np.repeat(block[begins], np.diff(begins, append=len(block)))
        firsts[block[1:] & row_mask] = leaders[1:] & row_mask
        leader = leaders[-1:]
    return firsts


def _blocks(size: int) -> Iterator[Integers]:
    return (np.arange(start, min(start + BLOCK, size)) for start in range(0, size, BLOCK))
