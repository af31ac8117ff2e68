from collections.abc import Mapping

from django.utils.translation import gettext as _

from delegation.queries.ballots import tiers_of
from tally.explain.labels import listing
from tally.queries.counted import Content


def ballot_lines(content: Content, labels: Mapping[int, str]) -> list[str]:
    """What a ballot says: one line, or for a ranked ballot one per place."""
    tiers = [[labels[option] for option in tier] for tier in tiers_of(content)]
    return [listing(tier, len(tier)) for tier in tiers] or [_("Abstention")]
