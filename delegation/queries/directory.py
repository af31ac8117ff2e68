"""A group's members in the order in which the directory lists them."""

from django.db.models import QuerySet

from delegation.models import Voter


class NamedFirst:
    """Voters in their own order, but with the nameless last. A `Paginator` can slice it.

    Two queries keep the index on names in use; one with such an order would sort the whole roll.
    """

    def __init__(self, voters: QuerySet[Voter], count: int) -> None:
        self._named, self._nameless = voters.exclude(folded_name=""), voters.filter(folded_name="")
        self._count = count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, part: slice) -> list[Voter]:
        found = list(self._named[part])
        if missing := part.stop - part.start - len(found):
            skipped = 0 if found else part.start - self._named.count()
            found += self._nameless[skipped : skipped + missing]
        return found
