from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from tally.recount._errors import FlawError

MOST_DIFFERENCES = 10  # named for each check


@dataclass
class Report:
    """What was checked, and what differed."""

    #: Each check that ran, in order, with the differences that it found.
    checks: dict[str, list[str]] = field(default_factory=dict)
    #: What the files say, such as the winner. It means little unless the report holds.
    facts: list[tuple[str, str]] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        return bool(self.checks) and not any(self.checks.values())

    def check(self, name: str, differences: Iterable[str]) -> bool:
        remaining = _until_flaw(differences)
        found = list(islice(remaining, MOST_DIFFERENCES))
        if more := sum(1 for _ in remaining):
            found.append(f"And {more:,} more.")
        self.checks.setdefault(name, []).extend(found)
        return not found


def _until_flaw(differences: Iterable[str]) -> Iterator[str]:
    try:
        yield from differences
    except FlawError as flaw:
        yield str(flaw)
