"""What casters chose. Only a closed, public issue tells, and only once it is counted."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from delegation.models import Issue
from delegation.queries.ballots import latest_ballots
from tally import snapshot
from tally.models import Snapshot
from tally.queries.assignments import ERASED, LoadedAssignment

#: A ballot's content, with options known by their positions.
Content = Mapping[str, Any]

_FEW = 500


def ballots_are_public(issue: Issue, loaded: LoadedAssignment) -> bool:
    counted = issue.state == Issue.State.CLOSED and loaded.revision >= issue.revision
    return counted and not issue.is_confidential


def ballots_of(
    issue: Issue, loaded: LoadedAssignment, casters: Collection[int]
) -> dict[int, Content]:
    """These casters' ballots, by position. Many at once are work for the worker."""
    if not ballots_are_public(issue, loaded):
        return {}
    if len(casters) > _FEW:
        entries = snapshot.unpack(_stored_snapshot(issue))["voters"]
        return {caster: entries[caster]["ballot"]["content"] for caster in casters}

    positions = {loaded.voter_id_at(caster): caster for caster in casters}
    places = dict(issue.options.values_list("pk", "position"))
    stored = latest_ballots(issue).filter(voter__in=positions).values_list("voter_id", "content")
    ballots = {positions[voter]: snapshot.by_place(content, places) for voter, content in stored}
    if erased := [caster for caster in casters if loaded.voter_id_at(caster) == ERASED]:
        archive = snapshot.Archive(_stored_snapshot(issue))
        ballots |= {caster: archive.entry(caster)["ballot"]["content"] for caster in erased}
    return ballots


def shares_by_option(
    issue: Issue, loaded: LoadedAssignment, shares: Mapping[int, Fraction]
) -> list[Fraction]:
    """How much of a vote went to each option and, last, to abstaining. Empty while it is secret.

    On a ranked ballot a share goes to the options ranked first.
    """
    ballots = ballots_of(issue, loaded, shares)
    if not ballots:
        return []
    totals = [Fraction(0)] * (issue.options.count() + 1)
    for caster, content in ballots.items():
        for position in next(iter(tiers_of(content)), [-1]):
            totals[position] += shares[caster]
    return totals


def tiers_of(content: Content) -> list[list[int]]:
    """The options on a ballot, best first. An abstention has none."""
    if "choice" in content:
        return [[content["choice"]]]
    if "approve" in content:
        return [content["approve"]]
    return list(content.get("ranking", []))


def _stored_snapshot(issue: Issue) -> bytes:
    return bytes(Snapshot.objects.values_list("document", flat=True).get(issue=issue))
