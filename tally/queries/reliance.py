"""Who relies on a voter: those who rank them directly, and the weight that comes from each."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from django.db.models import Exists, OuterRef, QuerySet

from delegation.database import integer_rows
from delegation.models import Issue, RankedDelegate, Voter
from delegation.queries.ballots import latest_ballots
from delegation.queries.rankings import candidate_rankings, declining_delegates
from tally.assigning import Integers
from tally.queries.assignments import ERASED, LoadedAssignment
from tally.queries.names import names_of
from tally.queries.standing import Standing


class Reliance(NamedTuple):
    """People on the roll who rank this voter and have not voted."""

    people: int = 0
    isolated: int = 0  # those of them whose vote is lost as things stand


class Arrival(NamedTuple):
    name: str
    amount: Fraction  # their own weight and all that they pass on, as far as it comes here
    rank: int | None
    voted: bool = False
    exact: bool = True


def reliance_on(issue: Issue, voter: Voter, loaded: LoadedAssignment) -> Reliance:
    waiting = _ranked_by(issue, voter).exclude(_has_voted(issue))
    voter_ids = integer_rows(waiting.values_list("ranking__voter_id"))
    if not voter_ids.size or declining_delegates(issue, among=[voter.pk]):
        return Reliance()
    relying = np.isin(loaded.voter_ids, voter_ids)
    return Reliance(int(relying.sum()), int(relying[loaded.assignment.isolated].sum()))


def rankers_of(issue: Issue, voter: Voter, loaded: LoadedAssignment) -> Integers:
    """The positions of all who rank this voter directly, by the rank that they give."""
    rows = integer_rows(_ranked_by(issue, voter).values_list("ranking__voter_id", "rank"))
    _, positions, found = np.intersect1d(loaded.voter_ids, rows[:, 0], return_indices=True)
    return positions[np.argsort(rows[found, 1], kind="stable")]


def largest_arrivals(issue: Issue, voter: Voter, standing: Standing, limit: int) -> list[Arrival]:
    """The routes by which most weight reaches a caster."""
    if standing.loaded is None or standing.position is None:
        return []
    amounts = standing.loaded.assignment.arrivals(standing.position, largest=limit)
    return _described(issue, voter, standing.loaded, amounts)


def arrivals_from(
    issue: Issue, voter: Voter, standing: Standing, rankers: list[int]
) -> list[Arrival]:
    """What reaches a voter from each of these positions: nothing, unless the voter casts."""
    if standing.loaded is None or standing.position is None:
        return []
    amounts = dict.fromkeys(rankers, Fraction(0))
    if standing.role == "casting":
        amounts |= standing.loaded.assignment.arrivals(standing.position, among=rankers)
    return _described(issue, voter, standing.loaded, amounts)


def _described(
    issue: Issue, voter: Voter, loaded: LoadedAssignment, amounts: dict[int, Fraction]
) -> list[Arrival]:
    if not amounts:
        return []
    ids = {position: loaded.voter_id_at(position) for position in amounts}
    names, exact = names_of(ids.values()), loaded.assignment.arrivals_exact
    rows = _ranked_by(issue, voter).filter(ranking__voter__in=set(ids.values()) - {ERASED})
    ranks = dict(rows.values_list("ranking__voter_id", "rank"))
    casters = loaded.assignment.weights
    return [
        Arrival(names[ids[at]], amount, ranks.get(ids[at]), at in casters, exact or not amount)
        for at, amount in amounts.items()
    ]


def _ranked_by(issue: Issue, voter: Voter) -> QuerySet[RankedDelegate]:
    """This voter's places in the rankings that apply to the issue."""
    candidates = candidate_rankings(issue)
    narrower = candidates.filter(
        voter=OuterRef("ranking__voter"), level__gt=OuterRef("ranking__level")
    )
    return RankedDelegate.objects.filter(
        Exists(candidates.filter(pk=OuterRef("ranking"))), ~Exists(narrower), delegate=voter
    )


def _has_voted(issue: Issue) -> Exists:
    return Exists(latest_ballots(issue).filter(withdrawn=False, voter=OuterRef("ranking__voter")))
