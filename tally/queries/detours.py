"""Why a voter's delegates were passed over, or why none of them could take the vote."""

from typing import Literal, NamedTuple

from delegation.models import Issue
from delegation.queries.rankings import Delegate, applied_rankings, declining_delegates
from tally.queries.assignments import LoadedAssignment

Reason = Literal["off_the_roll", "declined", "no_delegates", "only_back", "dead_end"]


class Detour(NamedTuple):
    delegate: Delegate
    reason: Reason


def detours_of(
    issue: Issue, loaded: LoadedAssignment, voter_id: int, delegates: list[Delegate]
) -> list[Detour]:
    """Those of these delegates through whom no vote can reach a caster."""
    if not delegates:
        return []
    declining = declining_delegates(issue)
    rankings = applied_rankings(issue, among=[delegate.id for delegate in delegates])

    def reason_for(delegate_id: int) -> Reason | None:
        position = loaded.position_of(delegate_id)
        if position is None:
            return "off_the_roll"
        if delegate_id in declining:
            return "declined"
        if not loaded.assignment.is_isolated(position):
            return None
        ranking = rankings.get(delegate_id)
        theirs = [each.id for each in ranking.delegates] if ranking else []
        return "no_delegates" if not theirs else "only_back" if theirs == [voter_id] else "dead_end"

    in_order = sorted(delegates, key=lambda delegate: delegate.rank)
    return [Detour(each, reason) for each in in_order if (reason := reason_for(each.id))]
