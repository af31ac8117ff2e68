from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from delegation.models import Voter
from delegation.prepared import one_of, prepared
from tally.queries.assignments import ERASED


def names_of(voter_ids: Iterable[int]) -> dict[int, str]:
    """What members see of these people, by id, in one query."""
    voters = _named([*set(voter_ids)])
    return {voter.pk: voter.display_name for voter in voters} | {ERASED: _("Erased member")}


@prepared
def _named(voter_ids: list[int]) -> QuerySet[Voter]:
    return Voter.objects.filter(one_of("pk", voter_ids)).only("name", "erased_at")
