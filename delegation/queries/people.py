"""Lists for organizers and admins. Unlike the members' own search, these show addresses."""

from fractions import Fraction
from typing import NamedTuple

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery, Sum

from delegation.models import Group, Membership, Voter
from delegation.models.history import CURRENT
from delegation.text import fold
from delegation.weights import MILLION, from_millionths

MAX_WORDS = 6


class RollSize(NamedTuple):
    members: int
    weight: Fraction


def roll_size(group: Group) -> RollSize:
    millionths = F("weight_millionths")
    # Summed in two parts, because a large roll's millionths can overflow SQLite's integers.
    sums = group.memberships.filter(CURRENT).aggregate(
        members=Count("pk"),
        whole=Sum(millionths / MILLION, default=0),
        rest=Sum(millionths % MILLION, default=0),
    )
    return RollSize(sums["members"], int(sums["whole"]) + from_millionths(int(sums["rest"])))


def people_ever_on_roll(group: Group) -> QuerySet[Voter]:
    """With `millionths`, their weight, which is None for those who have left."""
    memberships = Membership.objects.filter(group=group, voter=OuterRef("pk"))
    return (
        unerased_people()
        .filter(Exists(memberships))
        .annotate(millionths=Subquery(memberships.filter(CURRENT).values("weight_millionths")))
    )


def unerased_people() -> QuerySet[Voter]:
    return Voter.objects.filter(erased_at=None)


def matching(people: QuerySet[Voter], text: str) -> QuerySet[Voter]:
    """Those whose name or address holds every word typed, in the order of their names."""
    printable = "".join(char if char.isprintable() else " " for char in text)
    for word in printable.split()[:MAX_WORDS]:
        people = people.filter(
            Q(folded_name__contains=fold(word)) | Q(email__contains=word.lower())
        )
    return people.order_by("folded_name", "email")
