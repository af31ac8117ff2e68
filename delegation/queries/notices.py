"""What a voter should know about their rankings. Each notice lasts until they save or confirm."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils import timezone

from delegation.models import Correction, Group, Issue, Scope, Voter
from delegation.models.history import CURRENT
from delegation.models.rankings import group_of
from delegation.queries.absences import Absence
from delegation.queries.own_rankings import (
    OwnRanking,
    applied_ranking,
    issues_to_delegate,
    own_rankings,
)
from delegation.queries.reconfirmation import Reconfirmation, reconfirmation


class Dropout(NamedTuple):
    delegate: Voter
    absence: Absence
    scope: Scope  # where they are skipped


class Notice(NamedTuple):
    ranking: OwnRanking
    dropouts: list[Dropout]
    reconfirmation: Reconfirmation | None
    imported: bool

    @property
    def matters(self) -> bool:
        return bool(self.dropouts or self.reconfirmation or self.imported)


def notices_for(voter: Voter) -> list[Notice]:
    groups = Group.objects.filter(pk__in=voter.memberships.filter(CURRENT).values("group"))
    with_rankings = groups.filter(pk__in=voter.rankings.filter(CURRENT).values("group"))
    return [
        notice
        for group in with_rankings
        for notice in notices_in(group, voter).values()
        if notice.matters
    ]


def notices_in(group: Group, voter: Voter) -> dict[Scope, Notice]:
    """One entry for each of the voter's rankings in a group, whether or not it `matters`."""
    notices = {scope: notice_on(ranking) for scope, ranking in own_rankings(voter, group).items()}
    for issue in _issues_with_strikes(group, voter):
        ranking = applied_ranking(issue, voter)
        if ranking and ranking.scope != issue and ranking.scope in notices:
            struck = (each for each in _dropouts(ranking, issue) if each.absence.reason == "struck")
            notices[ranking.scope].dropouts.extend(struck)
    return notices


def notice_on(ranking: OwnRanking) -> Notice:
    version, scope = ranking.version, ranking.scope
    ages = ranking.choices and not isinstance(scope, Issue)
    asked = reconfirmation(group_of(scope), version.started_at, timezone.now()) if ages else None
    return Notice(ranking, list(_dropouts(ranking, scope)), asked, version.imported)


def _dropouts(ranking: OwnRanking, scope: Scope) -> Iterator[Dropout]:
    for choice in ranking.choices:
        since = choice.absence and choice.absence.since
        if choice.absence and since and since >= ranking.version.started_at:
            yield Dropout(choice.delegate, choice.absence, scope)


def _issues_with_strikes(group: Group, voter: Voter) -> list[Issue]:
    strikes = Correction.objects.filter(
        weight_millionths=None, voter__ranked_in__ranking__voter=voter
    )
    issue_ids = set(strikes.values_list("issue", flat=True))
    return list(issues_to_delegate(voter, group).filter(pk__in=issue_ids)) if issue_ids else []
