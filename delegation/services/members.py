"""A group's roll. Changes here reach only issues that open later; see `corrections`."""

from fractions import Fraction

from django.db import transaction

from delegation import database
from delegation.models import Group, Membership, Voter
from delegation.models.history import CURRENT
from delegation.queries.access import require_organizer
from delegation.services import log
from delegation.weights import to_millionths


@transaction.atomic
def set_membership(
    *, actor: Voter | None, group: Group, voter: Voter, weight: Fraction = Fraction(1)
) -> Membership:
    """Put a voter on the roll, or change their weight."""
    require_organizer(actor, group)
    millionths = to_millionths(weight)
    at = database.lock_group(group.pk)
    current = group.memberships.filter(CURRENT, voter=voter)
    if unchanged := current.filter(weight_millionths=millionths).first():
        return unchanged
    action = "member.reweighted" if current.update(ended_at=at) else "member.added"
    membership = group.memberships.create(voter=voter, weight_millionths=millionths, started_at=at)
    log.record(action, actor=actor, group=group, voter=voter.pk, weight=str(weight))
    return membership


@transaction.atomic
def remove_member(*, actor: Voter | None, group: Group, voter: Voter) -> None:
    require_organizer(actor, group)
    at = database.lock_group(group.pk)
    if group.memberships.filter(CURRENT, voter=voter).update(ended_at=at):
        log.record("member.removed", actor=actor, group=group, voter=voter.pk)
