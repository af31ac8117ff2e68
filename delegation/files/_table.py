"""A file as columns.

A column holds each distinct value once, and for every row that value's index:

    rank: 1, 2, 1, 1, 2   ->   values ["1", "2"], codes [0, 1, 0, 0, 1]

So a value is trimmed, checked and parsed once however often it occurs, and no Python code runs
for an ordinary row. That is what makes millions of rows cheap.
"""

import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Generic, TypeVar

import numpy as np
from django.utils.translation import gettext as _

from delegation.files._distinct import END, Cells, Integers, distinct
from delegation.files._encoding import decode
from delegation.files._grid import Grid
from delegation.files._layout import Layout, Schema, check_header
from delegation.files._problems import MAX_PROBLEMS, Problem, Problems, UnreadableError, shown
from delegation.files._source import Source, refuse_if_too_large
from delegation.files._text import Batch, open_text
from delegation.files._workbook import open_workbook

Value = TypeVar("Value", bound=Hashable)
Parsed = TypeVar("Parsed", bound=Hashable)
#: The line of each row, and the cells by column.
Transposed = tuple[Sequence[int], Sequence[Sequence[str]]]

INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060"))


@dataclass(frozen=True)
class Column(Generic[Value]):
    values: list[Value]
    codes: Integers

    def per_row(self) -> list[Value]:
        return list(map(self.values.__getitem__, self.codes.tolist()))

    def renamed(self, values: list[Parsed]) -> "Column[Parsed]":
        """Replace each distinct value, and merge those that have become equal."""
        if values == self.values:
            return Column(values, self.codes)
        index: dict[Parsed, int] = {}
        codes = np.array([index.setdefault(value, len(index)) for value in values], np.int64)
        return Column(list(index), codes[self.codes])


@dataclass(frozen=True)
class Table:
    lines: Integers
    columns: dict[str, Column[str]]
    separator: str
    problems: Problems

    def parse(self, column: Column[str], parse: Callable[[str], Parsed]) -> Column[Parsed | None]:
        """Parse each value. Where that raises ValueError, note the lines and leave None."""
        parsed: list[Parsed | None] = [None] * len(column.values)
        causes: dict[int, str] = {}
        for code, value in enumerate(column.values):
            try:
                parsed[code] = parse(value)
            except ValueError as error:
                causes[code] = str(error)
                if len(causes) > MAX_PROBLEMS:
                    break
        if causes:
            codes = column.codes.reshape(len(self.lines), -1)
            self.problems.extend(
                Problem(int(self.lines[row]), causes[codes[row, place]])
                for row, place in np.argwhere(np.isin(codes, list(causes)))
            )
        return column.renamed(parsed)


def read_table(
    source: Source, schema: Schema, problems: Problems, pair: tuple[str, str] | None = None
) -> Table:
    """Read the schema's columns; one that the file lacks is all blank.

    The two columns of `pair` share their values. They come back as one column under the first
    name, with two codes for each row.
    """
    refuse_if_too_large(source.name, len(source.data))
    if source.data.startswith(b"PK\x03\x04"):
        (layout, batches), separator, grid = open_workbook(source.data, schema), "", None
    elif source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise UnreadableError(
            _("This is an old or password-protected Office file. Save it as plain XLSX or CSV.")
        )
    else:
        layout, batches, separator, grid = open_text(decode(source.data), schema)
    check_header(layout, schema)

    positions = {name: [position] for name, position in layout.positions.items()}
    if pair:
        positions[pair[0]] += positions.pop(pair[1])
    plain = _from_grid(grid, positions, layout, schema) if grid else None
    lines, found = plain or _from_rows(_transposed(batches, layout, problems), positions, schema)
    blank = Column([""] if len(lines) else [], np.zeros(len(lines), np.int64))
    columns = dict.fromkeys(schema.headings, blank) | found
    if pair:
        both = columns[pair[0]]
        columns[pair[0]] = Column(both.values, both.codes.reshape(2, len(lines)).T)
    return Table(lines, columns, separator, problems)


def _from_grid(
    grid: Grid, positions: dict[str, list[int]], layout: Layout, schema: Schema
) -> tuple[Integers, dict[str, Column[str]]] | None:
    """None if some row may be blank or repeat the header. Those are looked at one by one."""
    if len(grid) > schema.max_rows:
        return None
    columns = {name: _column(grid.cells(places)) for name, places in positions.items()}
    first = min(layout.positions.values())
    values = next(columns[name].values for name, places in positions.items() if first in places)
    if "" in values or (layout.header and _plain(layout.header[first]) in values):
        return None
    return layout.header_line + 1 + np.arange(len(grid)), columns


def _from_rows(
    batches: Iterable[Transposed], positions: dict[str, list[int]], schema: Schema
) -> tuple[Integers, dict[str, Column[str]]]:
    parts: dict[int, list[str]] = {place: [] for places in positions.values() for place in places}
    lines, rows = [np.zeros(0, np.int64)], 0
    for batch_lines, cells in batches:
        rows += len(batch_lines)
        if rows > schema.max_rows:
            message = _("The file has more than the limit of %(limit)s rows.")
            raise UnreadableError(message % {"limit": f"{schema.max_rows:,}"})
        lines.append(_as_array(batch_lines))
        for place, texts in parts.items():
            texts.append(END.join(cells[place]) + END)
    return np.concatenate(lines), {
        name: _column(Cells.joined("".join(text for place in places for text in parts.pop(place))))
        for name, places in positions.items()
    }


def repeats(keys: Integers) -> Iterator[tuple[int, int]]:
    """Each row whose key occurred before, with the row of that first occurrence."""
    if np.diff(np.sort(keys)).all():
        return
    _keys, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
    for row in np.flatnonzero(firsts[inverse] != np.arange(len(keys))):
        yield int(row), int(firsts[inverse[row]])


def _transposed(
    batches: Iterable[Batch], layout: Layout, problems: Problems
) -> Iterator[Transposed]:
    width, first = layout.width, min(layout.positions.values())
    heading = layout.header[first] if layout.header else None
    for lines, rows in batches:
        cells = list(zip_longest(*rows, fillvalue=""))
        ordinary = (
            len(cells) >= width
            and all(map(str.strip, cells[first]))
            and heading not in cells[first]
            and not any(map(any, cells[width:]))
        )
        if not ordinary:
            lines, rows = _regular_rows((lines, rows), layout, problems)
            cells = list(zip(*rows, strict=True))
        if rows:
            yield lines, cells


def _regular_rows(batch: Batch, layout: Layout, problems: Problems) -> Batch:
    """Drop blank rows and repeats of the header, pad short rows and refuse long ones."""
    width = layout.width
    lines, rows = [], []
    for line, row in zip(*batch, strict=True):
        cells = [cell.strip() for cell in row]
        if not any(cells) or cells == layout.header:
            continue
        if len(cells) > len(layout.header) and (extra := next(filter(None, cells[width:]), "")):
            if len(problems.found) > MAX_PROBLEMS:
                continue
            message = _(
                "“%(value)s” is beyond the last column. "
                "Put quotation marks around a value that contains the separator."
            )
            problems.add(line, message % {"value": shown(extra)})
            continue
        lines.append(line)
        rows.append(cells[:width] + [""] * (width - len(cells)))
    return lines, rows


def _column(cells: Cells) -> Column[str]:
    column = Column(*distinct(cells))
    values = list(map(str.strip, column.values))
    everything = "".join(values)
    if not everything.isascii() or '="' in everything:
        values = list(map(_plain, values))
    return column.renamed(values)


def _plain(value: str) -> str:
    """Make values that look the same equal."""
    if value.startswith('="') and value.endswith('"'):  # How exports keep 007 from becoming 7.
        value = value[2:-1]
    if not value.isascii():
        value = unicodedata.normalize("NFC", value.translate(INVISIBLE).replace("\xa0", " "))
    return value.strip()


def _as_array(lines: Sequence[int]) -> Integers:
    return np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines)
