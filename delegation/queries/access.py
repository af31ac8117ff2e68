"""Who may see and do what. An admin may act as any group's organizer and auditor."""

from django.db.models import Q, QuerySet

from delegation.errors import ForbiddenError
from delegation.models import Group, Issue, Membership, Role, Voter
from delegation.models.history import CURRENT
from delegation.queries.rolls import with_own_weight


def can_organize(voter: Voter, group: Group) -> bool:
    return voter.is_admin or _holds(voter, group, Role.Kind.ORGANIZER)


def can_audit(voter: Voter, group: Group) -> bool:
    return voter.is_admin or _holds(voter, group, Role.Kind.AUDITOR)


def is_member(voter: Voter, group: Group) -> bool:
    return Membership.objects.filter(CURRENT, group=group, voter=voter).exists()


def those_in_charge(group: Group) -> set[int]:
    """The ids of a group's organizers or, if it has none, of the site's admins."""
    organizers = group.roles.filter(kind=Role.Kind.ORGANIZER).values_list("voter_id", flat=True)
    return set(organizers or Voter.objects.filter(is_admin=True).values_list("pk", flat=True))


def require_organizer(actor: Voter | None, group: Group) -> None:
    """No actor means a command or the scheduler, which act for the site's operator."""
    if actor is not None and not can_organize(actor, group):
        raise ForbiddenError


def require_admin(actor: Voter | None) -> None:
    if actor is not None and not actor.is_admin:
        raise ForbiddenError


def visible_groups(voter: Voter) -> QuerySet[Group]:
    if voter.is_admin:
        return Group.objects.all()
    return Group.objects.filter(
        Q(pk__in=voter.memberships.filter(CURRENT).values("group"))
        | Q(pk__in=voter.roles.values("group"))
    )


def visible_issues(voter: Voter) -> QuerySet[Issue]:
    """Issues with `own_millionths`, the voter's weight on each one's roll, or None.

    Only those who hold an office see what never opened. Someone who has left a group keeps the
    issues whose roll they are on.
    """
    issues = with_own_weight(Issue.objects.select_related("topic__group"), voter)
    if voter.is_admin:
        return issues
    return issues.filter(
        Q(topic__group__in=voter.roles.values("group"))
        | Q(topic__group__in=visible_groups(voter), opened_at__isnull=False)
        | Q(own_millionths__isnull=False)
    )


def _holds(voter: Voter, group: Group, kind: Role.Kind) -> bool:
    return Role.objects.filter(group=group, voter=voter, kind=kind).exists()
