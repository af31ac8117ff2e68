from django.db import transaction
from django.utils.translation import gettext as _

from delegation import database
from delegation.errors import InvalidError
from delegation.models import Group, Role, Topic, Voter
from delegation.queries.access import require_admin, require_organizer
from delegation.services import log
from delegation.services.validation import check_fields


@transaction.atomic
def create_group(*, actor: Voter | None, slug: str, name: str, time_zone: str = "UTC") -> Group:
    require_admin(actor)
    group = Group(slug=slug, name=name.strip(), time_zone=time_zone)
    check_fields(group)
    group, created = Group.objects.get_or_create(
        slug=slug, defaults={"name": group.name, "time_zone": time_zone}
    )
    if not created:
        raise InvalidError(_("Another group already has this short name."), field="slug")
    log.record("group.created", actor=actor, group=group)
    return group


@transaction.atomic
def create_topic(*, actor: Voter | None, group: Group, name: str) -> Topic:
    require_organizer(actor, group)
    database.lock_group(group.pk)
    topic = Topic(group=group, name=name.strip())
    check_fields(topic)
    if group.topics.filter(name=topic.name).exists():
        raise InvalidError(_("This group already has a topic of this name."), field="name")
    topic.save()
    log.record("topic.created", actor=actor, group=group, topic=topic.pk)
    return topic


@transaction.atomic
def grant_role(*, actor: Voter | None, group: Group, voter: Voter, kind: Role.Kind) -> None:
    if kind == Role.Kind.AUDITOR:
        require_admin(actor)  # auditors see confidential ballots, which organizers may not
    require_organizer(actor, group)
    database.lock_group(group.pk)
    if Role.objects.get_or_create(group=group, voter=voter, kind=kind)[1]:
        log.record("role.granted", actor=actor, group=group, voter=voter.pk, role=str(kind))
