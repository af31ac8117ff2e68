"""One voter's rankings, ready to be shown to them."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from django.db.models import Prefetch, Q, QuerySet
from django.utils import timezone

from delegation.models import Group, Issue, RankedDelegate, Ranking, Scope, Topic, Voter
from delegation.models.history import CURRENT
from delegation.models.rankings import group_of
from delegation.queries.absences import Absence, absences
from delegation.queries.access import visible_issues
from delegation.queries.rankings import candidate_rankings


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
    on_issues = versions.filter(level=Ranking.Level.ISSUE).values("scope_id")
    on_topics = versions.filter(level=Ranking.Level.TOPIC).values("scope_id")
    scopes: list[Scope] = [
        group,
        *group.topics.filter(pk__in=on_topics),
        *issues_to_delegate(voter, group).filter(pk__in=on_issues),
    ]
    found = _by_key(_with_delegates(versions.filter(_in_scopes(scopes))))
    return {scope: describe(found[_key(scope)], scope) for scope in scopes if _key(scope) in found}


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
    return visible_issues(voter).filter(
        Q(deadline=None) | Q(deadline__gt=timezone.now()),
        Q(own_millionths__isnull=False),
        state=Issue.State.OPEN,
        allows_delegation=True,
        **{lookup: scope.pk},
    )


def _narrowest_first(issue: Issue, voter: Voter) -> QuerySet[Ranking]:
    return candidate_rankings(issue).filter(voter=voter).order_by("-level")


def _with_delegates(versions: QuerySet[Ranking]) -> QuerySet[Ranking]:
    rows = RankedDelegate.objects.select_related("delegate")
    return versions.prefetch_related(Prefetch("delegates", rows))


def _in_scopes(scopes: list[Scope]) -> Q:
    return Q(*(Q(**Ranking.key(scope)) for scope in scopes), _connector=Q.OR)


def _key(scope: Scope) -> tuple[int, ...]:
    return tuple(Ranking.key(scope).values())


def _by_key(versions: Iterable[Ranking]) -> dict[tuple[int, ...], Ranking]:
    return {(version.level, version.scope_id): version for version in versions}
