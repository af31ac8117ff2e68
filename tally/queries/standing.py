"""One voter's place in an issue: casting, represented or isolated."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from delegation.models import Issue, Voter
from delegation.queries.ballots import current_ballot
from delegation.queries.rolls import weight_on_roll
from tally.queries.assignments import load_assignment

Role = Literal["casting", "represented", "isolated"]


class Representative(NamedTuple):
    voter_id: int
    share: Fraction


@dataclass(frozen=True)
class Standing:
    current: bool  # false while anything here is behind or pending
    role: Role
    own_weight: Fraction
    weight: Fraction  # for a caster, their own and all that is delegated to them
    representatives: list[Representative] = field(default_factory=list)  # largest share first
    error_bound: Fraction = Fraction(0)


def standing_of(issue: Issue, voter: Voter) -> Standing | None:
    """None for someone who is not on the issue's roll."""
    own = weight_on_roll(issue, voter)
    if own is None:
        return None
    casts = current_ballot(issue, voter) is not None
    loaded = load_assignment(issue)
    position = loaded.position_of(voter.pk) if loaded else None
    if loaded is None or position is None or casts != (position in loaded.assignment.weights):
        return Standing(False, "casting" if casts else "isolated", own, own)

    assignment = loaded.assignment
    current = loaded.revision >= issue.revision
    if casts:
        weight = assignment.weights[position]
        return Standing(current, "casting", own, weight, error_bound=assignment.error_bound)
    if assignment.is_isolated(position):
        return Standing(current, "isolated", own, own)
    row = assignment.representatives(position)
    representatives = [
        Representative(loaded.voter_id_at(caster), share) for caster, share in row.shares.items()
    ]
    representatives.sort(key=lambda each: (-each.share, each.voter_id))
    return Standing(current, "represented", own, own, representatives, row.error_bound)
