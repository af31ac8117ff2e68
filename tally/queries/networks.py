"""Read an issue's roll, ballots and rankings into the form that the rule takes."""

from collections.abc import Mapping, Sequence

import numpy as np

from delegation.models import Issue
from delegation.queries.ballots import latest_ballots
from delegation.queries.rankings import Delegate, applied_rankings, declining_delegates
from delegation.queries.rolls import issue_roll
from tally.assigning import Integers, Network


def read_network(issue: Issue) -> tuple[Integers, Network]:
    """The voters' ids by position, and their network. Call it within `consistent_read`."""
    roll = issue_roll(issue)
    casters = latest_ballots(issue).filter(withdrawn=False).values_list("voter_id", flat=True)
    voter_ids = np.array(sorted(roll), dtype=np.int64)
    positions = {voter_id: position for position, voter_id in enumerate(voter_ids.tolist())}
    eligible = eligible_delegates(issue, positions)
    edges = [
        (positions[voter_id], delegate, rank, share or 1)
        for voter_id, ranking in applied_rankings(issue).items()
        if voter_id in positions
        for delegate, rank, share in skip_ineligible(ranking.delegates, eligible)
    ]
    return voter_ids, Network(
        weight_millionths=np.array([roll[voter_id] for voter_id in positions], dtype=np.int64),
        casts=np.isin(voter_ids, list(casters)),
        edges=np.array(edges, dtype=np.int64).reshape(-1, 4),
    )


def eligible_delegates(issue: Issue, positions: Mapping[int, int]) -> dict[int, int]:
    """The positions of those on the roll who have not declined to be delegates."""
    declining = declining_delegates(issue)
    return {voter_id: place for voter_id, place in positions.items() if voter_id not in declining}


def skip_ineligible(
    delegates: Sequence[Delegate], eligible: Mapping[int, int]
) -> list[tuple[int, int, int | None]]:
    """The remaining delegates by position. They keep their ranks and shares."""
    return [(eligible[each.id], each.rank, each.share) for each in delegates if each.id in eligible]
