"""Freeze a closed issue as of its closing instant, however late this runs."""

import random
from typing import Any

from django.db import transaction

from delegation import database
from delegation.models import Issue, Ranking
from delegation.queries.ballots import latest_ballots
from delegation.queries.rankings import applied_rankings
from delegation.queries.rolls import issue_roll
from delegation.weights import from_millionths
from tally import snapshot
from tally.models import Snapshot
from tally.queries.networks import eligible_delegates, skip_ineligible
from tally.services.assignments import replace_ids_for_count


def take_snapshot(issue: Issue) -> Snapshot:
    if taken := Snapshot.objects.filter(issue=issue).first():
        return taken
    with database.consistent_read():
        voter_ids, voters = _read_voters(issue)
    document = {"version": snapshot.VERSION, "rules": _rules(issue), "voters": voters}

    with transaction.atomic():
        taken, created = Snapshot.objects.get_or_create(
            issue=issue, defaults={"taken_at": database.now(), "document": snapshot.pack(document)}
        )
        if created:
            replace_ids_for_count(issue, voter_ids)
    return taken


def _rules(issue: Issue) -> snapshot.Document:
    return {
        "method": issue.method,
        "options": [option.label for option in issue.options.all()],
        "seats": issue.seats,
        "threshold": issue.threshold,
        "threshold_inclusive": issue.threshold_inclusive,
        "quorum": issue.quorum or None,
        "quorum_counts_abstentions": issue.quorum_counts_abstentions,
        "status_quo": issue.status_quo,
    }


def _read_voters(issue: Issue) -> tuple[list[int], list[snapshot.Document]]:
    roll = issue_roll(issue)
    voter_ids = random.SystemRandom().sample(list(roll), len(roll))
    eligible = eligible_delegates(issue, {id_: place for place, id_ in enumerate(voter_ids)})
    places = dict(issue.options.values_list("pk", "position"))

    versions = latest_ballots(issue).values_list("voter_id", "sequence", "salt", "content")
    ballots = {
        voter_id: {
            "sequence": sequence,
            "salt": salt,
            "content": _by_place(content, places) or None,
        }
        for voter_id, sequence, salt, content in versions
    }
    rankings = {
        voter_id: {
            "scope": Ranking.Level(ranking.level).name.lower(),
            "delegates": skip_ineligible(ranking.delegates, eligible),
        }
        for voter_id, ranking in applied_rankings(issue).items()
    }
    return voter_ids, [
        {
            "weight": str(from_millionths(roll[voter_id])),
            "ballot": ballots.get(voter_id),
            "ranking": rankings.get(voter_id),
        }
        for voter_id in voter_ids
    ]


def _by_place(content: Any, places: dict[int, int]) -> Any:
    """A ballot's content with each option's id replaced by its place."""
    if isinstance(content, dict):
        return {key: _by_place(value, places) for key, value in content.items()}
    if isinstance(content, list):
        return [_by_place(item, places) for item in content]
    return content if content is True else places[content]
