"""Rows from an XLSX workbook, with each cell as the text that its author saw."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from typing import Any
from zipfile import ZipFile

from django.utils.translation import gettext as _

from delegation.files._layout import SAMPLE_ROWS, Layout, Row, Schema, find_layout, no_header
from delegation.files._problems import UnreadableError, shown
from delegation.files._source import MEBIBYTE
from delegation.files._text import BATCH_ROWS, Batch

MAX_EXPANDED_BYTES = 128 * MEBIBYTE
MAX_PARTS = 1000
MAX_COLUMNS = 256
SHEET_ROWS = 2**20

# openpyxl reads a formula that was never calculated as an empty cell.
UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+(\d+))"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def open_workbook(data: bytes, schema: Schema) -> tuple[Layout, Iterator[Batch]]:
    """The layout of the one visible sheet that holds the list, and its rows below the header."""
    import openpyxl  # Slow to import, and most commands never need it.

    with _refusing_damage():
        _check_archive(data)
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        samples = [
            [
                (line, row)
                for line, row in islice(_rows(sheet, MAX_COLUMNS), SAMPLE_ROWS)
                if any(row)
            ]
            for sheet in sheets
        ]
    found = [
        (sheet, layout)
        for sheet, sample in zip(sheets, samples, strict=True)
        if (layout := find_layout(sample, schema))
    ]
    if not found:
        raise no_header(samples, schema)
    if len(found) > 1:
        message = _("Several sheets hold such a list: %(sheets)s. Keep only one.")
        titles = ", ".join(shown(sheet.title) for sheet, _layout in found)
        raise UnreadableError(message % {"sheets": titles})
    sheet, layout = found[0]
    return layout, _batches(sheet, layout)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # Unsupported styles.
            yield
    except UnreadableError:
        raise
    except Exception as error:  # Zip, zlib, XML and openpyxl each fail in ways of their own.
        message = _("The file is damaged or is not an XLSX workbook. Save it as XLSX or CSV.")
        raise UnreadableError(message) from error


def _check_archive(data: bytes) -> None:
    with ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # ZipFile never yields more of a part than its declared size.
        if len(parts) > MAX_PARTS or sum(part.file_size for part in parts) > MAX_EXPANDED_BYTES:
            message = _("The workbook unpacks to more than %(limit)d MiB. Save the list as CSV.")
            raise UnreadableError(message % {"limit": MAX_EXPANDED_BYTES // MEBIBYTE})
        for part in parts:
            if not part.filename.startswith("xl/worksheets/"):
                continue
            with archive.open(part) as file:
                formula = UNCALCULATED.search(file.read(part.file_size))
            if formula:
                message = _(
                    "The formula in cell %(cell)s has no result. "
                    "Open the file in a spreadsheet program and save it again."
                )
                raise UnreadableError(message % {"cell": formula[1].decode()}, int(formula[2]))


def _batches(sheet: Any, layout: Layout) -> Iterator[Batch]:
    # Without a header, look further right: a value out there means that the guess was wrong.
    width = layout.width if layout.header else layout.width + 2
    rows = islice(_rows(sheet, width), layout.header_line, SHEET_ROWS)
    while True:
        with _refusing_damage():
            batch = list(islice(rows, BATCH_ROWS))
        if not batch:
            return
        yield [line for line, _row in batch], [row for _line, row in batch]


def _rows(sheet: Any, width: int) -> Iterator[tuple[int, Row]]:
    sheet.reset_dimensions()  # Some programs declare a sheet smaller than it is.
    for line, cells in enumerate(sheet.iter_rows(max_col=width), start=1):
        yield line, [_text(cell) for cell in cells]


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if type(cell.value) not in (int, float):
        return str(cell.value).strip()
    # Spreadsheets keep 15 digits; what a float has beyond them is noise.
    number = Decimal(f"{cell.value:.15g}" if isinstance(cell.value, float) else cell.value)
    if cell.number_format.endswith("%"):
        return f"{number.scaleb(2):f}%"
    if not cell.number_format.strip("0"):
        return f"{number:f}".zfill(len(cell.number_format))
    return f"{number:f}"
