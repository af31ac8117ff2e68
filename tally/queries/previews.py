from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from django.db.models import Exists, F, OuterRef

from delegation.models import Ballot, Issue, Ranking, Scope, Voter
from delegation.models.history import CURRENT
from delegation.queries.own_rankings import applied_version, issues_to_delegate
from tally.models.previews import Preview
from tally.rule import fraction_from_text


@dataclass(frozen=True)
class Prospect:
    """A preview, as its voter sees it."""

    preview: Preview
    state: Literal["pending", "represented", "isolated", "unavailable"]
    representatives: list[tuple[Voter, Fraction]] = field(default_factory=list)  # largest first
    others: int = 0  # representatives beyond those named
    others_share: Fraction = Fraction(0)
    error_bound: Fraction = Fraction(0)
    isolated_delegates: list[Voter] = field(default_factory=list)
    has_voted: bool = False  # the preview then shows what a withdrawal would lead to


def prospect_of(voter: Voter, preview_id: int) -> Prospect | None:
    """None if the preview is someone else's, or has expired."""
    preview = voter.previews.select_related("issue").filter(pk=preview_id).first()
    if preview is None:
        return None
    outcome = preview.outcome
    if outcome is None or "unavailable" in outcome:
        return Prospect(preview, "unavailable" if outcome else "pending")
    named, isolated = dict(outcome["named"]), outcome["isolated_delegates"]
    people = Voter.objects.in_bulk([*named, *isolated])
    return Prospect(
        preview,
        "represented" if named else "isolated",
        representatives=[(people[id_], fraction_from_text(share)) for id_, share in named.items()],
        others=outcome["others"],
        others_share=fraction_from_text(outcome["others_share"]),
        error_bound=fraction_from_text(outcome["error_bound"]),
        isolated_delegates=[people[id_] for id_ in isolated],
        has_voted=outcome["has_voted"],
    )


def issues_to_preview(voter: Voter, scope: Scope) -> list[Issue]:
    """The open issues that a ranking for this scope would apply to, the most pressing first."""
    ballots = Ballot.objects.filter(CURRENT, voter=voter, issue=OuterRef("pk"), withdrawn=False)
    issues = issues_to_delegate(voter, scope).order_by(
        Exists(ballots), F("deadline").asc(nulls_last=True), "pk"
    )
    level = Ranking.key(scope)["level"]
    if not voter.rankings.filter(CURRENT, withdrawn=False, level__gt=level).exists():
        return list(issues)
    applied = ((issue, applied_version(issue, voter)) for issue in issues)
    return [issue for issue, version in applied if version is None or version.level <= level]
