import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from tally.resolve.electorate import NamedElectorate
from tally.rule import Assignment, Row, assign

EVERYONE = "all"
MAX_SHARES = 10_000_000
MAX_DIGITS = 1_000_000_000
SAMPLE_SIZE = 20


class RequestError(Exception):
    """The representatives that were asked for cannot be given."""


@dataclass(frozen=True)
class Resolution:
    """Where the votes went. Everything is in the order of the names."""

    voters: int
    cost: int
    weights: dict[str, Fraction]
    isolated: list[str]
    representatives: dict[str, dict[str, Fraction]] | None
    error_bound: Fraction
    """Holds for the weights together, and for each voter's shares together."""


def resolve(
    named: NamedElectorate,
    *,
    representatives_of: Sequence[str] | None,
    scale_shares: bool,
    progress: Callable[[str], object],
) -> Resolution:
    names = named.names
    asked = _numbers(representatives_of or [], names)  # Before the count, which may take long.
    assignment = assign(named.electorate, scale_shares=scale_shares, progress=progress)
    progress("Collecting the results")
    weights = dict(assignment.weights.items())
    isolated = set(assignment.isolated.tolist())
    delegating = [voter for voter in asked if voter not in weights and voter not in isolated]
    delegating.sort(key=names.__getitem__)
    rows = _rows(assignment, delegating, progress, everyone=len(asked) == len(names))

    def by_name(amounts: dict[int, Fraction]) -> dict[str, Fraction]:
        return {names[voter]: amounts[voter] for voter in sorted(amounts, key=names.__getitem__)}

    representatives = {names[voter]: by_name(row.shares) for voter, row in rows.items()}
    return Resolution(
        voters=len(names),
        cost=assignment.cost,
        weights=by_name(weights),
        isolated=sorted(names[voter] for voter in isolated),
        representatives=representatives if representatives_of else None,
        error_bound=max([assignment.error_bound, *(row.error_bound for row in rows.values())]),
    )


def _numbers(wanted: Sequence[str], names: Sequence[str]) -> Sequence[int]:
    if not wanted:
        return []
    if list(wanted) == [EVERYONE]:
        return range(len(names))
    sought = {unicodedata.normalize("NFC", name.strip()) for name in wanted}  # As in the files.
    found = {name: voter for voter, name in enumerate(names) if name in sought}
    if missing := sorted(sought - found.keys()):
        raise RequestError(f"--representatives: there is no voter called “{missing[0]}”.")
    return list(found.values())


def _rows(
    assignment: Assignment,
    voters: Sequence[int],
    progress: Callable[[str], object],
    *,
    everyone: bool,
) -> dict[int, Row]:
    """Follow each vote. There can be n² shares, so a sample goes first, to refuse them early."""
    sample = voters[:: max(1, len(voters) // SAMPLE_SIZE)] if everyone else voters
    rows: dict[int, Row] = {}
    shares = digits = 0
    for voter in sample:
        progress(f"Following vote {len(rows) + 1:,} of {len(voters):,}")
        rows[voter] = row = assignment.representatives(voter)
        shares += len(row.shares)
        digits += sum(2 * share.denominator.bit_length() for share in row.shares.values()) * 3 // 10
        for amount, limit, unit in (shares, MAX_SHARES, "shares"), (digits, MAX_DIGITS, "digits"):
            if amount * len(voters) > limit * len(sample):
                raise RequestError(
                    f"--representatives: the answer would pass the limit of {limit:,} {unit}. "
                    "Name only the voters whom you need."
                )
    if len(rows) == len(voters):
        return rows
    progress(f"Following all {len(voters):,} votes")
    all_rows = assignment.all_representatives()
    return {voter: all_rows[voter] for voter in voters}
