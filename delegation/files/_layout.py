"""Find the header among a file's first rows, and which column is which."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from django.utils.translation import gettext as _

from delegation.files._problems import UnreadableError, shown

SAMPLE_ROWS = 50

Row = Sequence[str]
Sample = Sequence[tuple[int, Row]]
"""The first rows that are not blank, trimmed, each with its line."""


@dataclass(frozen=True)
class Schema:
    """One kind of file."""

    headings: Mapping[str, Sequence[str]]
    """Each column's other headings, in lower case and without spaces or punctuation."""
    required: Sequence[str]
    guess: Callable[[Sequence[Row]], Sequence[str] | None]
    """The columns in order, if these rows are plainly data without a header."""
    amount: str
    """The optional column that would change a count if a misspelt heading hid it."""
    max_rows: int
    address_column: str | None = None
    """The column to fill if the text is only a list of addresses, however they are separated."""


@dataclass(frozen=True)
class Layout:
    positions: Mapping[str, int]
    header: Row = ()
    header_line: int = 0
    """Data begins below this line."""

    @property
    def width(self) -> int:
        """How many columns there are up to the last with a meaning or a heading."""
        return max(*self.positions.values(), len(without_trailing_blanks(self.header)) - 1) + 1


def find_layout(sample: Sample, schema: Schema) -> Layout | None:
    if sample and (order := schema.guess([without_trailing_blanks(row) for _line, row in sample])):
        return Layout({column: position for position, column in enumerate(order)})
    headers = [Layout(_positions(row, schema), row, line) for line, row in sample]
    complete = [layout for layout in headers if set(schema.required) <= set(layout.positions)]
    return max(complete, key=lambda layout: len(layout.positions), default=None)


def check_header(layout: Layout, schema: Schema) -> None:
    """Refuse a header that leaves in doubt which column is meant."""
    keys = [_key(heading) for heading in layout.header]
    for column in layout.positions:
        if len(_candidates(keys, column, schema)) > 1:
            message = _("More than one column could be “%(column)s”. Rename or remove one.")
            raise UnreadableError(message % {"column": column}, layout.header_line)
    if schema.amount in layout.positions:
        return
    for heading, key in zip(layout.header, keys, strict=True):
        if schema.amount in key or get_close_matches(key, [schema.amount], cutoff=0.8):
            message = _(
                "Is “%(heading)s” meant to be “%(column)s”? If so, call it that; if not, remove it."
            )
            names = {"heading": shown(heading), "column": schema.amount}
            raise UnreadableError(message % names, layout.header_line)


def no_header(samples: Sequence[Sample], schema: Schema) -> UnreadableError:
    """Say what is missing from the row that comes closest to a header."""
    rows = [(line, _positions(row, schema)) for sample in samples for line, row in sample]
    if not rows:
        return UnreadableError(_("The file is empty."))
    line, found = max(rows, key=lambda row: len(row[1]))
    missing = ", ".join(column for column in schema.required if column not in found)
    message = _("A header row must name the columns. Missing: %(columns)s.")
    return UnreadableError(message % {"columns": missing or ", ".join(schema.required)}, line)


def without_trailing_blanks(row: Row) -> Row:
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def _positions(row: Row, schema: Schema) -> dict[str, int]:
    keys = [_key(cell) for cell in row]
    return {
        column: candidates[0]
        for column in schema.headings
        if (candidates := _candidates(keys, column, schema))
    }


def _candidates(keys: Sequence[str], column: str, schema: Schema) -> list[int]:
    """Where a column is: under its own name if that is there, or else under another heading."""
    wanted = [column] if column in keys else schema.headings[column]
    return [position for position, key in enumerate(keys) if key in wanted]


def _key(heading: str) -> str:
    return re.sub(r"\([^()]*\)|[\W_]", "", heading.casefold())
