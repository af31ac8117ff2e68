"""One voter's rankings, ready to be shown to them."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from django.db.models import Prefetch, Q, QuerySet, prefetch_related_objects
from django.utils import timezone

from delegation.models import Group, Issue, RankedDelegate, Ranking, Scope, Topic, Voter
from delegation.models.history import CURRENT
from delegation.models.issues import open_at
from delegation.models.rankings import group_of
from delegation.queries.absences import Absence, absences
from delegation.queries.rankings import candidate_rankings
from delegation.queries.rolls import with_own_weight


class Choice(NamedTuple):
    delegate: Voter
    rank: int
    tied: bool
    share: Fraction | None  # of its rank, if the voter gave shares
    absence: Absence | None


@dataclass(frozen=True)
class OwnRanking:
    version: Ranking
    scope: Scope
    choices: list[Choice]

    @property
    def group(self) -> Group:
        return group_of(self.scope)

    @property
    def lacks_backup(self) -> bool:
        return bool(self.choices) and sum(not choice.absence for choice in self.choices) < 2


def own_rankings(voter: Voter, group: Group) -> dict[Scope, OwnRanking]:
    """The voter's rankings for a group, its topics and its open issues."""
    versions = voter.rankings.filter(CURRENT, group=group, withdrawn=False)
    found = {(version.level, version.scope_id): version for version in versions}
    scopes: list[Scope] = [group]
    if topic_ids := [id_ for level, id_ in found if level == Ranking.Level.TOPIC]:
        scopes += group.topics.filter(pk__in=topic_ids)
    if issue_ids := [id_ for level, id_ in found if level == Ranking.Level.ISSUE]:
        scopes += issues_to_delegate(voter, group).filter(pk__in=issue_ids)
    shown = {scope: found[_key(scope)] for scope in scopes if _key(scope) in found}
    prefetch_related_objects(list(shown.values()), _delegates())
    return {scope: describe(version, scope) for scope, version in shown.items()}


def ranking_for(scope: Scope, voter: Voter) -> OwnRanking | None:
    """What the voter has saved for exactly this scope."""
    versions = voter.rankings.filter(CURRENT, withdrawn=False, **Ranking.key(scope))
    version = _with_delegates(versions).first()
    return None if version is None else describe(version, scope)


def wider_ranking(scope: Scope, voter: Voter) -> OwnRanking | None:
    """The ranking that one for this scope overrides."""
    found = (ranking_for(wider, voter) for wider in reversed(wider_scopes(scope)))
    return next(filter(None, found), None)


def scopes_within(scope: Scope, scopes: Iterable[Scope]) -> list[Scope]:
    return [each for each in scopes if scope in wider_scopes(each)]


def applied_version(issue: Issue, voter: Voter) -> Ranking | None:
    return _narrowest_first(issue, voter).first()


def applied_ranking(issue: Issue, voter: Voter) -> OwnRanking | None:
    """The ranking that counts on an issue, with the delegates who are skipped there marked."""
    version = _with_delegates(_narrowest_first(issue, voter)).first()
    if version is None:
        return None
    return describe(version, scope_at(version.level, issue), seen_from=issue)


def describe(version: Ranking, scope: Scope, *, seen_from: Issue | None = None) -> OwnRanking:
    rows = list(version.delegates.all())
    absent = absences(seen_from or scope, [row.delegate for row in rows])
    choices = []
    for rank, of_rank in groupby(rows, key=lambda row: row.rank):
        tier = list(of_rank)
        total, tied = sum(row.share or 0 for row in tier), len(tier) > 1
        for row in tier:
            share = Fraction(row.share, total) if row.share and tied else None
            choices.append(Choice(row.delegate, rank, tied, share, absent.get(row.delegate_id)))
    return OwnRanking(version, scope, choices)


def scope_at(level: int, issue: Issue) -> Scope:
    return [*wider_scopes(issue), issue][level - 1]


def wider_scopes(scope: Scope) -> list[Scope]:
    """The scopes around this one, widest first."""
    if isinstance(scope, Issue):
        return [scope.group, scope.topic]
    return [scope.group] if isinstance(scope, Topic) else []


def issues_to_delegate(voter: Voter, scope: Scope) -> QuerySet[Issue]:
    """The open issues within a scope on which this voter has a vote that can be delegated."""
    lookup = {Group: "topic__group", Topic: "topic", Issue: "pk"}[type(scope)]
    return with_own_weight(Issue.objects.select_related("topic__group"), voter.pk).filter(
        open_at(timezone.now()),
        Q(own_millionths__isnull=False),
        allows_delegation=True,
        **{lookup: scope.pk},
    )


def _narrowest_first(issue: Issue, voter: Voter) -> QuerySet[Ranking]:
    return candidate_rankings(issue).filter(voter=voter).order_by("-level")


def _with_delegates(versions: QuerySet[Ranking]) -> QuerySet[Ranking]:
    return versions.prefetch_related(_delegates())


def _delegates() -> "Prefetch[str]":
    return Prefetch("delegates", RankedDelegate.objects.select_related("delegate"))


def _key(scope: Scope) -> tuple[int, int]:
    key = Ranking.key(scope)
    return key["level"], key["scope_id"]
