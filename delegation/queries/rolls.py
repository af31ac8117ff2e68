"""An issue's roll: its group's members and weights at the opening, then its corrections."""

from collections.abc import Collection
from fractions import Fraction

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, When

from delegation.database import integer_rows
from delegation.models import Correction, Issue, Membership, Voter
from delegation.models.history import CURRENT, held_at
from delegation.prepared import first, prepared
from delegation.weights import from_millionths


def issue_roll(issue: Issue, *, among: Collection[int] | None = None) -> dict[int, int]:
    """Each voter's id with their weight in millionths; empty until the issue opens."""
    if issue.opened_at is None:
        return {}
    chosen = Q() if among is None else Q(voter__in=among)
    members = Membership.objects.filter(
        held_at(issue.opened_at), chosen, group=issue.topic.group_id
    )
    rows = members.values_list("voter_id", "weight_millionths")
    roll = dict(zip(*integer_rows(rows).T.tolist(), strict=True) if among is None else rows)
    corrections = issue.corrections.filter(chosen).values_list("voter_id", "weight_millionths")
    for voter_id, millionths in corrections:
        if millionths is None:
            roll.pop(voter_id, None)
        else:
            roll[voter_id] = millionths
    return roll


def weight_on_roll(issue: Issue, voter: Voter) -> Fraction | None:
    millionths = first(_own_millionths(issue.pk, voter.pk))
    return None if millionths is None else from_millionths(millionths)


def with_own_weight(issues: QuerySet[Issue], voter_id: int) -> QuerySet[Issue]:
    """Annotate `own_millionths`: `issue_roll` for one voter and many issues, in one query."""
    opening = OuterRef("opened_at")
    membership = Membership.objects.filter(
        CURRENT | Q(ended_at__gte=opening),
        started_at__lt=opening,
        group=OuterRef("topic__group"),
        voter=voter_id,
    )
    corrections = Correction.objects.filter(issue=OuterRef("pk"), voter=voter_id).order_by("-pk")
    return issues.annotate(
        own_millionths=Case(
            When(Exists(corrections), then=Subquery(corrections.values("weight_millionths")[:1])),
            default=Subquery(membership.values("weight_millionths")[:1]),
        )
    )


@prepared
def _own_millionths(issue_id: int, voter_id: int) -> QuerySet[Issue, int | None]:
    issues = with_own_weight(Issue.objects.filter(pk=issue_id), voter_id)
    return issues.values_list(F("own_millionths"), flat=True)
