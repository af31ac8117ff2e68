from fractions import Fraction

import pytest

from delegation.files import read_voters
from tests.delegation.files.support import assert_refused, source


@pytest.mark.parametrize("header", ["voter,casts,weight\n", ""])
def test_a_blank_weight_is_one(header):
    voters = read_voters(source(header + "007,Yes,7/4\nNA,no,\nc,TRUE,2\n"))
    assert voters.names == ["007", "NA", "c"]
    assert voters.casts.tolist() == [True, False, True]
    assert voters.weights == [Fraction(7, 4), 1, 2]


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("", None, "no voters"),
        ("a,maybe", 2, "yes or no, not “maybe”"),
        ("a,", 2, "yes or no"),
        (",yes", 2, "name is missing"),
        ("a,yes\nb,no\na,no", 4, "“a” is already on line 2"),
    ],
)
def test_a_bad_row_is_refused_with_its_line_and_cause(body, line, cause):
    assert_refused(read_voters, "voter,casts\n" + body, line, cause)
