"""Why a delegate can no longer carry a vote."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal, NamedTuple

from django.db.models import Count, Max

from delegation.models import Issue, Scope, Voter
from delegation.models.history import CURRENT
from delegation.models.rankings import group_of
from delegation.queries.rankings import held_at_end
from delegation.queries.rolls import issue_roll

Reason = Literal["declined", "left", "erased", "struck", "not_on_roll"]


class Absence(NamedTuple):
    reason: Reason
    since: datetime | None  # None for someone who never was on the issue's roll


def absences(scope: Scope, delegates: Collection[Voter]) -> dict[int, Absence]:
    """Those of these delegates who are skipped, by id.

    For a group or a topic that means on issues yet to open: leaving changes no issue's roll.
    """
    if not delegates:
        return {}
    ids = [delegate.pk for delegate in delegates]
    in_force = held_at_end(scope) if isinstance(scope, Issue) else CURRENT
    declinations = group_of(scope).declinations.filter(in_force, voter__in=ids)
    found = {each.voter_id: Absence("declined", each.started_at) for each in declinations}
    if isinstance(scope, Issue):
        return found | _off_the_roll(scope, ids)

    memberships = group_of(scope).memberships.filter(voter__in=ids).values("voter")
    former = memberships.annotate(current=Count("pk", filter=CURRENT), end=Max("ended_at"))
    found |= {each["voter"]: Absence("left", each["end"]) for each in former if not each["current"]}
    return found | {
        each.pk: Absence("erased", each.erased_at) for each in delegates if each.erased_at
    }


def _off_the_roll(issue: Issue, ids: list[int]) -> dict[int, Absence]:
    missing = set(ids) - issue_roll(issue, among=ids).keys()
    if not missing:
        return {}
    strikes = issue.corrections.filter(voter__in=missing).order_by("pk")
    return dict.fromkeys(missing, Absence("not_on_roll", None)) | {
        strike.voter_id: Absence("struck", strike.made_at) for strike in strikes
    }
