import datetime
from fractions import Fraction

import pytest

from delegation.files import RollRow, read_delegations, read_roll
from tests.delegation.files.support import assert_refused, source, workbook

ROLL = [["email", "weight"], ["a@example.org", 1.1]]


def test_cells_are_read_as_their_author_saw_them():
    def format_cells(book):
        book.active["A2"].number_format = "000"
        book.active["D2"].number_format = "0%"

    rows = [["voter", "delegate", "rank", "share"], [7, 12.0, 1.0, 0.1 + 0.2]]
    (row,) = read_delegations(source(workbook(rows, edit=format_cells)))
    assert row == (2, "007", "12", 1, 30)


def test_the_list_is_found_among_notes_and_hidden_sheets():
    def hide_the_old_list(book):
        book.worksheets[1].sheet_state = "hidden"

    old = [["email"], ["old@example.org"]]
    content = workbook([["Read me"]], old, [[], *ROLL], edit=hide_the_old_list)
    assert read_roll(source(content)) == [RollRow(3, "a@example.org", "", Fraction(11, 10))]


@pytest.mark.parametrize(
    ("sheets", "line", "cause"),
    [
        ([ROLL, ROLL], None, "Sheet 1, Sheet 2"),
        ([[*ROLL, ["b@example.org", "=B2*2"]]], 3, "formula in cell B3 has no result"),
        ([[*ROLL, ["b@example.org", datetime.date(2026, 7, 4)]]], 3, "weight “2026-07-04"),
    ],
)
def test_a_workbook_that_could_be_misread_is_refused(sheets, line, cause):
    assert_refused(read_roll, workbook(*sheets), line, cause)


def test_a_workbook_that_was_cut_short_is_refused():
    assert_refused(read_roll, workbook(ROLL)[:-100], None, "damaged")
