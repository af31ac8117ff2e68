from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from delegation.models import Ballot, Issue, Voter
from delegation.models.history import CURRENT


def latest_ballots(issue: Issue) -> QuerySet[Ballot]:
    """Each voter's last version, withdrawals included.

    No instant is needed for a closed issue: a late ballot is refused when it is written.
    """
    return Ballot.objects.filter(CURRENT, issue=issue)


def current_ballot(issue: Issue, voter: Voter) -> Ballot | None:
    return latest_ballots(issue).filter(voter=voter, withdrawn=False).first()


def tiers_of(content: Mapping[str, Any]) -> list[list[int]]:
    """The options on a ballot, best first. An abstention has none."""
    if "choice" in content:
        return [[content["choice"]]]
    if "approve" in content:
        return [content["approve"]]
    return list(content.get("ranking", []))
