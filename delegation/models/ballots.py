from django.db import models

from delegation.models.history import CURRENT, ReceiptedVersion
from delegation.models.issues import Issue
from delegation.models.voters import Voter


class Ballot(ReceiptedVersion):
    """One version of a voter's ballot.

    `content` is {"choice": id}, {"approve": [id…]}, {"ranking": [[id…]…]} or {"abstain": true},
    with options' ids; it is {} in a withdrawal.
    """

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="ballots")
    voter = models.ForeignKey(Voter, models.PROTECT, related_name="ballots")
    content = models.JSONField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["issue", "voter"], condition=CURRENT, name="one_current_ballot"
            ),
            models.UniqueConstraint(
                fields=["issue", "voter", "sequence"], name="one_ballot_per_sequence"
            ),
        ]
