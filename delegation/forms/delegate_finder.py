from typing import NamedTuple

from delegation.models import Scope, Voter
from delegation.models.rankings import group_of
from delegation.queries.profiles import Introduction, introduce
from delegation.queries.search import first_matches, ranked_elsewhere

MAX_SHOWN = 8


class Found(NamedTuple):
    members: list[Introduction]
    has_more: bool


def find_delegates(voter: Voter, scope: Scope, text: str, ranked: list[int]) -> Found:
    """What the editor lists under its search field."""
    if text.strip():
        voters = first_matches(scope, text, MAX_SHOWN + 1)
    else:
        voters = list(ranked_elsewhere(scope, voter).exclude(pk__in=ranked)[:MAX_SHOWN])
    return Found(introduce(group_of(scope), voters[:MAX_SHOWN]), len(voters) > MAX_SHOWN)
