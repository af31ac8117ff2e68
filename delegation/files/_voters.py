from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from delegation.files import _cells
from delegation.files._distinct import Integers
from delegation.files._layout import Row, Schema
from delegation.files._numbers import Numbers
from delegation.files._problems import Problem, gather_problems, shown
from delegation.files._source import Source
from delegation.files._table import Column, read_table, repeats

ANSWERS = {
    **dict.fromkeys(["yes", "y", "true", "1", "1.0", "ja", "wahr"], True),
    **dict.fromkeys(["no", "n", "false", "0", "0.0", "nein", "falsch"], False),
}


@dataclass(frozen=True, eq=False)
class Voters:
    """One entry for each voter, in the order of the file."""

    names: list[str]
    casts: NDArray[np.bool_]
    weights: list[Fraction] | None
    """None if everyone weighs 1."""


def read_voters(source: Source) -> Voters:
    """Who casts, and what everyone weighs. Raises FileError."""
    with gather_problems(source.name) as problems:
        table = read_table(source, SCHEMA, problems)
        numbers = Numbers(table.columns["weight"].values, table.separator)
        names = table.parse(table.columns["voter"], _cells.voter_name)
        casts = table.parse(table.columns["casts"], _answer)
        weights = table.parse(table.columns["weight"], lambda text: _cells.weight(text, numbers))
        problems.extend(_repeated_voters(names, table.lines))
        if not names.values and not problems.found:
            problems.add(None, _("The file lists no voters."))
    filled = weights.renamed([weight or Fraction(1) for weight in weights.values])
    return Voters(
        names=[name or "" for name in names.values],
        casts=np.array(casts.values, np.bool_)[casts.codes],
        weights=None if filled.values == [1] else filled.per_row(),
    )


def _answer(text: str) -> bool:
    if (answer := ANSWERS.get(text.casefold())) is None:
        message = _("“casts” must be yes or no, not “%(value)s”.")
        raise ValueError(message % {"value": shown(text)})
    return answer


def _repeated_voters(names: Column[str | None], lines: Integers) -> Iterator[Problem]:
    for row, first in repeats(names.codes):
        if name := names.values[names.codes[row]]:
            message = _("“%(voter)s” is already on line %(line)d.")
            yield Problem(int(lines[row]), message % {"voter": shown(name), "line": lines[first]})


def _guess_columns(rows: Sequence[Row]) -> Sequence[str] | None:
    if len(rows[0]) in (2, 3) and rows[0][1].casefold() in ANSWERS:
        return ["voter", "casts", "weight"][: max(map(len, rows))]
    return None


SCHEMA = Schema(
    headings={
        "voter": ("name", "member", "mitglied"),
        "casts": ("cast", "casting", "caster", "voted"),
        "weight": _cells.WEIGHT_HEADINGS,
    },
    required=["voter", "casts"],
    guess=_guess_columns,
    amount="weight",
    max_rows=2_000_000,
)
