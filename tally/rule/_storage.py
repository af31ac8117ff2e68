"""Named columns of integers as bytes, read back without copying.

    "LQRA" | version | CRC-32 of the rest | length of the index | index (JSON) | columns

The three numbers are little-endian 32-bit words. The index lists each column's name, type and
length. Columns start at multiples of 8. Integers that are too long for 64 bits are stored as two
columns: their bytes, and where each one's begin.
"""

import json
import struct
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Indices, Integers, objects

_MAGIC = b"LQRA"
_VERSION = 1
_HEADER = struct.Struct("<4sIII")
_TYPES = [np.dtype(name) for name in ("<i1", "<i2", "<i4", "<i8")]


class LongIntegers:
    """A stored column of non-negative integers of any length, decoded only where it is read."""

    def __init__(self, digits: Indices, starts: Indices) -> None:
        self.digits, self.starts = digits, starts

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, where: Any) -> Any:
        if isinstance(where, int | np.integer):
            digits = self.digits[self.starts[where] : self.starts[where + 1]]
            return int.from_bytes(digits.tobytes(), "little")
        return objects(
            self[i] for i in (range(len(self))[where] if type(where) is slice else where)
        )


def pack(columns: Mapping[str, Integers | LongIntegers]) -> bytes:
    arrays = {}
    for name, column in columns.items():
        stored = column if isinstance(column, LongIntegers) else _narrowed(column)
        if isinstance(stored, LongIntegers):
            arrays[f"{name}:digits"], arrays[f"{name}:starts"] = stored.digits, stored.starts
        else:
            arrays[name] = stored
    index = json.dumps([[name, array.dtype.str, len(array)] for name, array in arrays.items()])
    parts = [index.encode(), *(array.tobytes() for array in arrays.values())]
    body = b"".join(part + bytes(-len(part) % 8) for part in parts)
    return _HEADER.pack(_MAGIC, _VERSION, zlib.crc32(body), len(index)) + body


def unpack(data: bytes | memoryview) -> dict[str, Any]:
    if len(data) < _HEADER.size or bytes(data[:4]) != _MAGIC:
        raise ValueError("These bytes are not a stored assignment.")
    _, version, checksum, length = _HEADER.unpack_from(data)
    if version != _VERSION:
        raise ValueError(f"This assignment is stored in format {version}, which is not known.")
    body = memoryview(data)[_HEADER.size :]
    if zlib.crc32(body) != checksum:
        raise ValueError("This stored assignment is damaged.")
    try:
        index = json.loads(bytes(body[:length]))
    except ValueError:
        raise ValueError("This stored assignment is damaged.") from None
    columns: dict[str, Any] = {}
    offset = length
    for name, kind, count in index:
        offset += -offset % 8
        columns[name] = np.frombuffer(body, dtype=kind, count=count, offset=offset)
        offset += columns[name].nbytes
        if name.endswith(":starts"):
            stem = name.removesuffix(":starts")
            columns[stem] = LongIntegers(columns.pop(f"{stem}:digits"), columns.pop(name))
    return columns


def _narrowed(column: Integers) -> Integers | LongIntegers:
    # One more than the largest entry must fit too, since the end of a slice is looked up there.
    largest = int(column.max()) + 1 if len(column) else 0
    for kind in _TYPES:
        if largest <= np.iinfo(kind).max:
            return column.astype(kind, copy=False)
    parts = [value.to_bytes((value.bit_length() + 7) // 8, "little") for value in column.tolist()]
    starts = np.cumsum([0, *map(len, parts)], dtype="<i8")
    return LongIntegers(np.frombuffer(b"".join(parts), dtype=np.uint8), starts)
