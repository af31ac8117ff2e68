"""Freeze a closed issue as of its closing instant, however late this runs."""

from django.db import transaction

from delegation import database
from delegation.models import Issue, Voter
from tally import offload
from tally.freezing import freeze
from tally.models import Snapshot
from tally.queries.assignments import ERASED
from tally.queries.closings import read_closing
from tally.services.assignments import replace_ids_for_count


def take_snapshot(issue: Issue) -> Snapshot:
    if taken := Snapshot.objects.filter(issue=issue).first():
        return taken
    with database.consistent_read():
        closing = read_closing(issue)
    voter_ids, document = offload.run(freeze, closing)

    with transaction.atomic():
        taken, created = Snapshot.objects.get_or_create(
            issue=issue, defaults={"taken_at": database.now(), "document": document}
        )
        if created:
            erased = set(Voter.objects.exclude(erased_at=None).values_list("pk", flat=True))
            replace_ids_for_count(issue, [ERASED if id_ in erased else id_ for id_ in voter_ids])
    return taken
