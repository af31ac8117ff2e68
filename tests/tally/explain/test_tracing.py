from fractions import Fraction
from itertools import combinations
from random import Random

import networkx
import numpy as np
import pytest

from tally.explain.layout import BOX_HEIGHT
from tally.explain.picture import draw
from tally.explain.sentences import story
from tally.explain.trace import Link, Trace
from tally.explain.tracing import trace_vote
from tally.rule import Electorate, assign
from tests.tally.explain.shapes import (
    DIAMOND,
    FIGURE_ONE,
    LOOP,
    assigned,
    chain,
    labels_of,
    ladder,
    ring,
    traced,
)

HALF = Fraction(1, 2)


def outline(trace):
    return [(stop.kind, stop.size) for stop in trace.stops]


def tangles(count):
    """Seeded networks with ties, in which voter 0 is represented."""
    for seed in range(count):
        random = Random(seed)
        size = random.randint(3, 30)
        edges = [
            (voter, delegate, random.randint(1, 3))
            for voter in range(size)
            for delegate in random.sample(range(size + size // 2 + 1), random.randint(1, 4))
            if delegate != voter
        ]
        if edges and edges[0][0] == 0 and not assigned(edges).is_isolated(0):
            yield edges


def test_a_cycle_is_one_stop_with_a_link_for_each_backup():
    trace = traced(FIGURE_ONE)

    assert outline(trace) == [("cycle", 2), ("caster", 1), ("caster", 1)]
    assert trace.links == [Link(0, 1, HALF, voter=0, rank=2), Link(0, 2, HALF, voter=1, rank=2)]


def test_a_cycle_with_a_tied_way_out_needs_no_backup():
    assert outline(traced(LOOP)) == [("loop", 2), ("caster", 1)]


def test_routes_that_meet_again_are_all_kept():
    trace = traced(DIAMOND)
    assert (len(trace.links), trace.whole, trace.portions[0].several_routes) == (5, True, True)


@pytest.mark.parametrize("steps", [50, 3000])
def test_a_long_route_shrinks_to_its_ends(steps):
    middle = ("chain", steps - 3)
    assert outline(traced(chain(steps))) == [
        ("voter", 1),
        ("voter", 1),
        middle,
        ("voter", 1),
        ("caster", 1),
    ]


def test_of_ten_thousand_representatives_the_largest_are_shown_and_the_rest_summed():
    trace = traced(ring(10_000))

    assert outline(trace) == [("cycle", 10_000), *[("caster", 1)] * 3, ("others", 9_997)]
    assert (len(trace.portions), trace.rest) == (8, Fraction(9_992, 10_000))
    assert len(trace.to_text()) < 2_000


def test_the_summed_representatives_hang_where_their_routes_branch_off():
    trace = traced(ladder(50))
    link = trace.links[-1]

    assert (trace.stops[link.source].people, trace.stops[link.target].size) == ([2], 48)
    assert link.share == Fraction(1, 8)


def test_shares_of_over_4300_digits_can_be_stored():
    trace = traced(FIGURE_ONE)._replace(error_bound=Fraction(1, 7**6000))
    assert Trace.from_text(trace.to_text()) == trace


def test_a_trace_of_an_inexact_result_carries_its_bound(monkeypatch):
    voters, delegates, ranks = np.array(ladder(4)).T
    electorate = Electorate(
        casts=np.arange(9) >= 4, voters=voters, delegates=delegates, ranks=ranks
    )
    monkeypatch.setattr("tally.rule._effort._USUAL", -(10**6))
    trace = trace_vote(assign(electorate), 0, np.arange(9))

    assert 0 < trace.error_bound <= Fraction(1, 10**12)
    assert [labels_of(trace).share(each.caster) for each in trace.portions[:2]] == ["50%", "25%"]


def test_any_trace_agrees_with_the_engine_and_fits_its_picture():
    kinds, wholes = set(), set()
    for edges in tangles(80):
        trace, assignment = traced(edges), assigned(edges)
        shares = assignment.representatives(0).shares
        used = networkx.DiGraph((step.voter, step.delegate) for step in assignment.routes(0).steps)
        kinds.update(stop.kind for stop in trace.stops)
        wholes.add(trace.whole)

        ends = [stop for stop in trace.stops if stop.kind in ("caster", "others")]
        assert sum(stop.share for stop in ends) == 1
        assert sum(stop.size for stop in ends) == len(shares)
        assert all(shares[stop.people[0]] == stop.share for stop in ends if stop.people)
        cycles = {len(part) for part in networkx.strongly_connected_components(used)}
        assert all(stop.size in cycles for stop in trace.stops if stop.is_cycle)
        for number, stop in enumerate(trace.stops[1:] if trace.whole else [], start=1):
            assert sum(link.share for link in trace.links if link.target == number) == stop.share

        labels = labels_of(trace)
        picture = draw(trace, labels)
        boxes = [box for box in picture.boxes if box.height == BOX_HEIGHT]
        assert all(box.x >= 0 and box.x + box.width <= picture.width for box in boxes)
        for one, other in combinations(sorted(boxes, key=lambda box: box.x), 2):
            assert one.y != other.y or one.x + one.width <= other.x
        assert story(Trace.from_text(trace.to_text()), labels) == story(trace, labels)
    assert kinds >= {"voter", "caster", "cycle", "loop", "others"}
    assert wholes == {True, False}
