from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import repeat
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from delegation.files import _cells
from delegation.files._distinct import Integers
from delegation.files._layout import Row, Schema
from delegation.files._numbers import Numbers, is_number
from delegation.files._problems import Problem, gather_problems, shown
from delegation.files._source import Source
from delegation.files._table import Column, Table, read_table, repeats

MAX_RANK = 10**9
MAX_IMPORTED_ROWS = 2_000_000


class DelegationRow(NamedTuple):
    line: int
    voter: str
    delegate: str
    rank: int
    share: Fraction | None


@dataclass(frozen=True, eq=False)
class Delegations:
    """A file's rows as parallel arrays. `voters` and `delegates` are indexes into `names`."""

    names: list[str]
    lines: Integers
    voters: Integers
    delegates: Integers
    ranks: Integers
    shares: list[Fraction | None] | None
    """None if no row gives a share."""

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[DelegationRow]:
        return map(
            DelegationRow,
            self.lines.tolist(),
            map(self.names.__getitem__, self.voters.tolist()),
            map(self.names.__getitem__, self.delegates.tolist()),
            self.ranks.tolist(),
            self.shares or repeat(None),
        )


def read_delegations(source: Source, *, emails: bool = False) -> Delegations:
    """With `emails`, every name must be an address, and case is ignored. Raises FileError."""
    with gather_problems(source.name) as problems:
        schema = replace(SCHEMA, max_rows=MAX_IMPORTED_ROWS) if emails else SCHEMA
        table = read_table(source, schema, problems, pair=("voter", "delegate"))
        person = _cells.checked_address if emails else _cells.voter_name
        people = table.parse(table.columns["voter"], person)
        problems.extend(_self_delegations(people, table.lines))
        problems.extend(_repeated_delegates(people, table.lines))
        ranks, shares = _ranks(table), _shares(table)
    return Delegations(
        names=[name or "" for name in people.values],
        lines=table.lines,
        voters=people.codes[:, 0],
        delegates=people.codes[:, 1],
        ranks=np.array(ranks.values, np.int64)[ranks.codes],
        shares=shares.per_row() if any(shares.values) else None,
    )


def _self_delegations(people: Column[str | None], lines: Integers) -> Iterator[Problem]:
    voters, delegates = people.codes.T
    for row in np.flatnonzero(voters == delegates):
        if voter := people.values[voters[row]]:
            message = _("“%(voter)s” cannot delegate to themselves.")
            yield Problem(int(lines[row]), message % {"voter": shown(voter)})


def _repeated_delegates(people: Column[str | None], lines: Integers) -> Iterator[Problem]:
    voters, delegates = people.codes.T
    for row, first in repeats(voters * len(people.values) + delegates):
        voter, delegate = people.values[voters[row]], people.values[delegates[row]]
        if voter and delegate:
            message = _("“%(voter)s” already ranks “%(delegate)s” on line %(line)d.")
            names = {"voter": shown(voter), "delegate": shown(delegate), "line": lines[first]}
            yield Problem(int(lines[row]), message % names)


def _ranks(table: Table) -> Column[int | None]:
    numbers = Numbers(table.columns["rank"].values, table.separator)

    def rank(text: str) -> int:
        if not text:
            raise ValueError(_("The rank is missing."))
        number = numbers.read(text)
        if number is None or number.denominator != 1 or not 1 <= number <= MAX_RANK:
            message = _("The rank “%(value)s” is not a whole number from 1 to %(limit)s.")
            raise ValueError(message % {"value": shown(text), "limit": f"{MAX_RANK:,}"})
        return int(number)

    return table.parse(table.columns["rank"], rank)


def _shares(table: Table) -> Column[Fraction | None]:
    texts = table.columns["share"].values
    numbers = Numbers((text.rstrip("% \u202f") for text in texts), table.separator)
    in_percent = any(text.endswith("%") for text in texts)

    def share(text: str) -> Fraction | None:
        if not text:
            return None
        number = numbers.read(text.removesuffix("%").rstrip())
        if number is None or number <= 0:
            message = _("The share “%(value)s” is not a number above 0.")
            raise ValueError(message % {"value": shown(text)})
        if in_percent and not text.endswith("%"):
            message = _("The share “%(value)s” lacks the percent sign that other shares have.")
            raise ValueError(message % {"value": shown(text)})
        return number

    return table.parse(table.columns["share"], share)


def _guess_columns(rows: Sequence[Row]) -> Sequence[str] | None:
    if len(rows[0]) in (3, 4) and all(rows[0]) and is_number(rows[0][2]):
        return ["voter", "delegate", "rank", "share"][: max(map(len, rows))]
    return None


SCHEMA = Schema(
    headings={
        "voter": ("voteremail", "delegator", "member", "from", "mitglied", "von"),
        "delegate": (
            "delegateemail",
            "delegatee",
            "proxy",
            "to",
            "delegierter",
            "delegierte",
            "an",
        ),
        "rank": ("ranking", "preference", "priority", "rang"),
        "share": ("shares", "percent", "percentage", "anteil"),
    },
    required=["voter", "delegate", "rank"],
    guess=_guess_columns,
    amount="share",
    max_rows=10_000_000,
)
