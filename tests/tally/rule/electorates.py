"""Small electorates for Hypothesis, and the rule by its definition: list every branching."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

from hypothesis import strategies as st

from tally.rule import Electorate, assign

AMOUNTS = [1, 2, 3, 60, Fraction(7, 4), Fraction(1, 3)]
LOPSIDED = [1, 1, 10**9, 10**40, Fraction(1, 10**25)]


class Edge(NamedTuple):
    voter: int
    delegate: int
    rank: int
    share: Fraction | int = 1


@dataclass(frozen=True)
class Small:
    casts: list
    edges: list
    weights: list | None = None

    def electorate(self):
        voters, delegates, ranks, shares = zip(*self.edges, strict=True) if self.edges else [()] * 4
        return Electorate(
            casts=self.casts,
            voters=voters,
            delegates=delegates,
            ranks=ranks,
            shares=shares,
            weights=self.weights,
        )

    def assign(self, **options):
        return assign(self.electorate(), **options)

    def weight(self, voter):
        return self.weights[voter] if self.weights else 1

    @cached_property
    def casters(self):
        return [voter for voter, casts in enumerate(self.casts) if casts]

    @cached_property
    def isolated(self):
        connected = set(self.casters)
        for _ in self.casts:
            connected |= {edge.voter for edge in self.edges if edge.delegate in connected}
        return [voter for voter in range(len(self.casts)) if voter not in connected]

    @cached_property
    def choices(self):
        """By delegating voter, the edges that can carry a vote."""
        choices = {}
        for edge in self.edges:
            if not self.casts[edge.voter] and edge.delegate not in self.isolated:
                choices.setdefault(edge.voter, []).append(edge)
        return choices

    @cached_property
    def branchings(self):
        picks = (dict(zip(self.choices, p, strict=True)) for p in product(*self.choices.values()))
        return [pick for pick in picks if all(path(pick, voter) is not None for voter in pick)]

    @cached_property
    def cheapest(self):
        least = min(map(cost, self.branchings))
        return [branching for branching in self.branchings if cost(branching) == least]

    def mix(self, branchings=None, odds=lambda edge: edge.share):
        """Each branching with its chance, which goes by the product of its edges' odds."""
        branchings = branchings or self.cheapest
        products = [Fraction(math.prod(map(odds, each.values()))) for each in branchings]
        total = sum(products)
        return [(each, part / total) for each, part in zip(branchings, products, strict=True)]

    def rows(self, mix=None):
        rows = [Counter() for _ in self.casts]
        for branching, chance in mix or self.mix():
            for voter in [*branching, *self.casters]:
                edges = path(branching, voter)
                rows[voter][edges[-1].delegate if edges else voter] += chance
        return [dict(row) for row in rows]

    def totals(self, rows):
        return {
            caster: sum(self.weight(voter) * row.get(caster, 0) for voter, row in enumerate(rows))
            for caster in self.casters
        }


def path(branching, voter):
    """The edges from a voter to their caster, or None if they run in a circle."""
    edges = []
    while voter in branching:
        if len(edges) > len(branching):
            return None
        edges.append(branching[voter])
        voter = edges[-1].delegate
    return edges


def cost(branching):
    return sum(edge.rank for edge in branching.values())


def rows_of(assignment, size):
    return [assignment.representatives(voter).shares for voter in range(size)]


def distance(given, true):
    return sum(abs(given.get(key, 0) - true.get(key, 0)) for key in {*given, *true})


@st.composite
def electorates(draw, delegating=6, shares=AMOUNTS):
    """Casters tend to be ranked late, so that cycles, and cycles of cycles, are common."""
    # One seed serves better than a draw per edge, which would favour the trivial graphs.
    random = draw(st.randoms(use_true_random=True))
    casts = [False] * random.randint(delegating // 2, delegating) + [True] * random.randint(2, 3)
    random.shuffle(casts)
    voters, late = range(len(casts)), random.choice([0, 1, 2, 3])
    shares = random.choice([[1], shares])
    edges = []
    for voter in voters:
        others = [other for other in voters if other != voter]
        for delegate in random.sample(others, random.choice([0, 1, 2, 2, 3, 3, 3, 3, 4])):
            rank = random.choice([1, 1, 1, 2]) + late * casts[delegate]
            edges.append(Edge(voter, delegate, rank, random.choice(shares)))
    random.shuffle(edges)
    return Small(casts, edges, random.choice([None, [random.choice(AMOUNTS) for _ in voters]]))


def small(casters, *edges, weights=None):
    size = 1 + max(*casters, *(max(edge[:2]) for edge in edges))
    return Small([voter in casters for voter in range(size)], [Edge(*e) for e in edges], weights)


FIGURE_1 = small([2, 3], (0, 1, 1), (1, 0, 1), (0, 2, 2), (1, 3, 2))
