"""Which ranking applies to an issue: the narrowest, whole, as of the end of the voting."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from delegation.models import Declination, Issue, RankedDelegate, Ranking, Scope, Voter
from delegation.models.history import CURRENT, held_at
from delegation.prepared import first, prepared


class Delegate(NamedTuple):
    id: int
    rank: int
    share: int | None = None


class AppliedRanking(NamedTuple):
    id: int
    level: int
    delegates: list[Delegate]


def latest_ranking(scope: Scope, voter: Voter) -> Ranking | None:
    """The voter's last version for exactly this scope, which may be a withdrawal."""
    key = Ranking.key(scope)
    return first(_latest_ranking(int(key["level"]), key["scope_id"], voter.pk))


def delegates_of(ranking: Ranking) -> list[Delegate]:
    return [Delegate(*row) for row in _delegate_rows(ranking.pk)]


def applied_rankings(
    issue: Issue, *, among: Collection[int] | None = None
) -> dict[int, AppliedRanking]:
    """Each voter's id with the ranking that applies, before any delegate is skipped."""
    versions = candidate_rankings(issue)
    if among is not None:
        versions = versions.filter(voter__in=among)

    delegates = defaultdict(list)
    rows = RankedDelegate.objects.filter(ranking__in=versions).order_by("pk")
    columns = rows.values_list("ranking_id", "delegate_id", "rank", "share")
    for ranking_id, delegate_id, rank, share in columns:
        delegates[ranking_id].append(Delegate(delegate_id, rank, share))

    widest_first = versions.order_by("level").values_list("voter_id", "pk", "level")
    return {
        voter_id: AppliedRanking(ranking_id, level, delegates[ranking_id])
        for voter_id, ranking_id, level in widest_first
    }


def candidate_rankings(issue: Issue) -> QuerySet[Ranking]:
    """Each ranking that applies unless its voter has a narrower one among these."""
    if not issue.allows_delegation:
        return Ranking.objects.none()
    return versions_in_force(issue).filter(withdrawn=False).exclude(_lapsed(issue))


def versions_in_force(issue: Issue) -> QuerySet[Ranking]:
    """At most one version per voter and level: the last that bears on this issue."""
    scopes = Q()
    for scope in (issue.group, issue.topic, issue):
        scopes |= Q(**Ranking.key(scope))
    versions = Ranking.objects.filter(scopes)
    if issue.opened_at is None:
        return versions.filter(CURRENT)

    # An import reaches only issues opened later. It replaces nothing but an earlier import, so
    # the one that held at the opening stays in force until the voter speaks for themselves.
    own = Q(imported=False) & held_at_end(issue)
    own_version = Ranking.objects.filter(
        own, voter=OuterRef("voter"), level=OuterRef("level"), scope_id=OuterRef("scope_id")
    )
    imported = Q(imported=True) & held_at(issue.opened_at) & (CURRENT | ~Exists(own_version))
    return versions.filter(own | imported)


def declining_delegates(issue: Issue, *, among: Collection[int] | None = None) -> set[int]:
    declinations = Declination.objects.filter(held_at_end(issue), group=issue.topic.group_id)
    if among is not None:
        declinations = declinations.filter(voter__in=among)
    return set(declinations.values_list("voter_id", flat=True))


def held_at_end(issue: Issue) -> Q:
    """The versions in force when the voting ended, or now if it has not."""
    end: datetime | None = issue.closed_at or issue.deadline
    return CURRENT if end is None else held_at(end)


def _lapsed(issue: Issue) -> Q:
    if issue.rankings_lapse_before is None:
        return Q(pk=None)
    # "Do not delegate here" never lapses: that would hand the vote to the wider ranking.
    has_delegates = Exists(RankedDelegate.objects.filter(ranking=OuterRef("pk")))
    return Q(has_delegates, started_at__lt=issue.rankings_lapse_before)


@prepared
def _latest_ranking(level: int, scope_id: int, voter_id: int) -> QuerySet[Ranking]:
    return Ranking.objects.filter(CURRENT, level=level, scope_id=scope_id, voter=voter_id)


@prepared
def _delegate_rows(ranking_id: int) -> QuerySet[RankedDelegate, tuple[int, int, int | None]]:
    rows = RankedDelegate.objects.filter(ranking=ranking_id)
    return rows.values_list("delegate_id", "rank", "share")
