"""A group can ask members to reconfirm their rankings, and let unconfirmed ones lapse."""

import calendar
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from delegation.models import Group

WARNING = timedelta(days=14)


class Reconfirmation(NamedTuple):
    state: Literal["asked", "will_lapse", "lapsed"]
    due_at: datetime


def lapse_cutoff(group: Group, at: datetime) -> datetime | None:
    """Rankings saved before this do not count on an issue that opens at `at`."""
    if not (group.reconfirm_after_months and group.unconfirmed_rankings_lapse):
        return None
    return add_months(at, -group.reconfirm_after_months)


def reconfirmation(group: Group, saved_at: datetime, now: datetime) -> Reconfirmation | None:
    """What is asked of a voter whose ranking was last saved or confirmed at `saved_at`."""
    if not group.reconfirm_after_months:
        return None
    due_at = add_months(saved_at, group.reconfirm_after_months)
    cutoff = lapse_cutoff(group, now)
    if cutoff is None:
        return Reconfirmation("asked", due_at) if now >= due_at else None
    if saved_at < cutoff:
        return Reconfirmation("lapsed", due_at)
    return Reconfirmation("will_lapse", due_at) if now >= due_at - WARNING else None


def add_months(instant: datetime, months: int) -> datetime:
    """The same day of another month, or that month's last."""
    year, month = divmod(instant.year * 12 + instant.month - 1 + months, 12)
    last_day = calendar.monthrange(year, month + 1)[1]
    return instant.replace(year=year, month=month + 1, day=min(instant.day, last_day))
