"""Read an issue's roll, ballots and rankings into the form that the rule takes."""

import numpy as np

from delegation.database import integer_rows
from delegation.models import Issue
from delegation.queries.ballots import latest_ballots
from delegation.queries.delegations import applied_delegations
from delegation.queries.rankings import declining_delegates
from delegation.queries.rolls import issue_roll
from tally.assigning import Integers, Network

OFF_THE_ROLL = -1


def read_network(issue: Issue) -> tuple[Integers, Network]:
    """The voters' ids by position, and their network. Call it within `consistent_read`."""
    roll = issue_roll(issue)
    ids, millionths = (np.fromiter(part, np.int64, len(roll)) for part in (roll, roll.values()))
    order = np.argsort(ids)
    voter_ids = ids[order]
    casters = integer_rows(latest_ballots(issue).filter(withdrawn=False).values_list("voter_id"))

    edges = applied_delegations(issue)
    edges = edges[~np.isin(edges[:, 1], list(declining_delegates(issue)))]
    position_of = np.full(max(ids.max(initial=0), edges.max(initial=0)) + 1, OFF_THE_ROLL)
    position_of[voter_ids] = np.arange(len(voter_ids))
    edges[:, :2] = position_of[edges[:, :2]]
    return voter_ids, Network(
        weight_millionths=millionths[order],
        casts=np.isin(voter_ids, casters),
        edges=edges[(edges[:, :2] != OFF_THE_ROLL).all(axis=1)],
    )
