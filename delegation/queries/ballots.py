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
