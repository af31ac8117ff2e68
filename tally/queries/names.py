from collections.abc import Iterable

from django.utils.translation import gettext as _

from delegation.models import Voter
from tally.queries.assignments import ERASED


def names_of(voter_ids: Iterable[int]) -> dict[int, str]:
    """What members see of these people, by id, in one query."""
    voters = Voter.objects.filter(pk__in=set(voter_ids)).only("name", "erased_at")
    return {voter.pk: voter.display_name for voter in voters} | {ERASED: _("Erased member")}
