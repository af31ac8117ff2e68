from fractions import Fraction

import pytest

from delegation.files import DelegationRow, read_delegations
from tests.delegation.files.support import assert_refused, source

HEADER = "voter,delegate,rank,share\n"


def rows(content, **options):
    return [row[1:] for row in read_delegations(source(content), **options)]


def test_rows_keep_their_lines_and_ranks_may_tie_or_skip():
    text = HEADER + "007,NA,1.0,60\n\n007,7,1,2/3\n NA ,007,5,\n"
    assert list(read_delegations(source(text))) == [
        DelegationRow(2, "007", "NA", 1, Fraction(60)),
        DelegationRow(4, "007", "7", 1, Fraction(2, 3)),
        DelegationRow(5, "NA", "007", 5, None),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "a,b,1\nb,c,2",
        "a b 1\nb  c 2",
        "voter delegate rank\na b 1\nb c 2",
        "Rank;To;From;Note\n1,0;b;a;\n2;c;b;x",
        'voter,delegate,rank\n="a",b,1\nb,c,2',
    ],
)
def test_columns_are_found_by_heading_or_else_by_order(text):
    assert rows(text) == [("a", "b", 1, None), ("b", "c", 2, None)]


def test_a_percent_sign_after_every_share_is_ignored():
    assert rows(HEADER + "a,b,1,60%\na,c,1,40 %") == [("a", "b", 1, 60), ("a", "c", 1, 40)]


def test_a_header_alone_is_no_delegations():
    assert rows(HEADER) == []


def test_addresses_differing_in_case_are_one_person_but_plain_names_are_two():
    text = HEADER + "Ann@Example.org,b@example.org,1\nb@example.org,ann@example.org,1"
    assert read_delegations(source(text), emails=True).names == ["ann@example.org", "b@example.org"]
    assert len(read_delegations(source(text)).names) == 3


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("a,b,1\nb,b,1", 3, "“b” cannot delegate to themselves"),
        ("a,b,1\nc,b,1\na, b,2", 4, "“a” already ranks “b” on line 2"),
        ("a,,1", 2, "name is missing"),
        ('a,"b\nc",1', 2, "line break"),
        ("a,b", 2, "rank is missing"),
        ("a,b,0", 2, "rank “0” is not a whole number from 1"),
        ("a,b,1.5", 2, "rank “1.5”"),
        ("a,b,99999999999999999999", 2, "rank"),
        ("a,b,1,0", 2, "share “0” is not a number above 0"),
        ("a,b,1,60%\na,c,1,0.4", 3, "percent sign"),
    ],
)
def test_a_bad_row_is_refused_with_its_line_and_cause(body, line, cause):
    assert_refused(read_delegations, HEADER + body, line, cause)


@pytest.mark.parametrize(
    ("body", "cause"),
    [("a@example.org,A@example.org,1", "themselves"), ("a@example.org,Bob,1", "not an email")],
)
def test_an_import_checks_its_names_as_addresses(body, cause):
    assert_refused(read_delegations, HEADER + body, 2, cause, emails=True)


def test_a_problem_deep_in_a_long_file_has_the_right_line():
    body = "".join(f"v{i},v{i + 1},1\n" for i in range(1000))
    assert_refused(read_delegations, HEADER + body + "v300,v301,2", 1002, "on line 302")
