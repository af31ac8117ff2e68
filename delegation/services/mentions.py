"""Take an erased person out of the explanations that organizers wrote. None of those is signed."""

import re
from collections.abc import Sequence

from delegation.models import Correction, Group, Issue, Settlement, Voter

GAP = "[…]"  # no longer than what it replaces, so the text still fits its column


def forget_mentions(voter: Voter, groups: Sequence[Group]) -> None:
    """A name of one word stays, because "Will" or "Ana" may mean something or someone else."""
    mentions = [voter.email, voter.name] if " " in voter.name else [voter.email]
    mention = re.compile(
        rf"(?<![\w.-])({'|'.join(map(re.escape, mentions))})(?![\w-])", re.IGNORECASE
    )
    issues = Issue.objects.filter(topic__group__in=groups)
    for rows, field in [
        (issues, "cancellation_reason"),
        (Correction.objects.filter(issue__in=issues), "reason"),
        (Settlement.objects.filter(issue__in=issues), "explanation"),
    ]:
        for row_id, text in rows.exclude(**{field: ""}).values_list("pk", field):
            if mention.search(text):
                rows.filter(pk=row_id).update(**{field: mention.sub(GAP, text)})
