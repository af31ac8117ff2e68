from collections.abc import Iterable

from django.db import transaction

from delegation.models import Group, Mailing, Voter
from delegation.queries.access import require_organizer
from delegation.services import log, outbox


@transaction.atomic
def invite(*, actor: Voter | None, group: Group, voter_ids: Iterable[int]) -> int:
    """Tell members or officers how to sign in, unless they were told before. Gives their number."""
    require_organizer(actor, group)
    count = outbox.notify(kind=Mailing.Kind.INVITATION, about=group, voter_ids=voter_ids)
    if count:
        log.record("mail.invited", actor=actor, group=group, people=count)
    return count
