from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tally.rule import (
    DEFAULT_PRECISION,
    InvalidElectorate,
    LimitExceeded,
    _doubles,
    power_watershed,
)
from tally.rule._effort import Effort
from tally.rule._labelled import labelled_limit
from tests.benchmarks import models
from tests.tally.rule.electorates import distance, electorates


@given(electorates(shares=[1]), st.sampled_from([1, Fraction(2, 7), 10**30]))
def test_a_labels_share_is_that_of_the_cheapest_branchings_that_lead_to_it(example, unit):
    labels = {caster: "ab"[place % 2] for place, caster in enumerate(example.casters)}
    edges = [(edge.voter, edge.delegate, (edge.rank - 3) * unit) for edge in example.edges]
    limit, rows = power_watershed(edges, labels), example.rows()
    assert limit.error_bound == 0
    assert limit.shares.keys() == {*labels, *(node for edge in edges for node in edge[:2])}
    for node, shares in limit.shares.items():
        assert shares == {
            label: sum(share for caster, share in rows[node].items() if labels[caster] == label)
            for label in map(labels.get, rows[node])
        }


@given(electorates(delegating=12), st.sampled_from([Fraction(1, 100), Fraction(1, 10**40)]))
def test_the_numerical_path_stays_within_its_bound(example, precision):
    labels = {caster: caster for caster in example.casters}
    limit = labelled_limit(example.edges, labels, Effort(precision, prefer_exact=False))
    true = replace(example, weights=None).assign()
    for node, shares in limit.shares.items():
        assert distance(shares, true.representatives(node).shares) <= limit.error_bound <= precision


def test_a_plateau_too_big_for_fractions_gets_a_bound():
    sample = models.two_tied(12_000)
    edges = zip(*(column.tolist() for column in sample[1:4]), strict=True)
    limit = power_watershed(edges, {node: node % 2 for node in range(0, 12_000, 9)})
    assert 0 < limit.error_bound <= DEFAULT_PRECISION
    assert all(abs(sum(row.values()) - 1) <= limit.error_bound for row in limit.shares.values())


def test_a_flat_image_with_two_seeds_gets_a_bound(monkeypatch):
    monkeypatch.setattr(_doubles, "_MAX_ITERATIONS", 30)
    side = range(60)
    pairs = [((x, y), (x + 1, y)) for x in side[:-1] for y in side]
    pairs += [(a[::-1], b[::-1]) for a, b in pairs]
    edges = [edge for a, b in pairs for edge in ((a, b, 0), (b, a, 0))]
    limit = power_watershed(edges, {(0, 0): "dark", (59, 59): "light"})
    assert 0 < limit.error_bound <= DEFAULT_PRECISION
    halves = {"dark": Fraction(1, 2), "light": Fraction(1, 2)}
    assert all(distance(limit.shares[x, 59 - x], halves) <= limit.error_bound for x in side)


def test_parallel_edges_count_and_loops_do_not():
    edges = [("x", "x", 0), ("x", "a", 1), ("x", "a", 1), ("x", "a", 2), ("x", "b", 1)]
    shares = power_watershed(edges, {"a": "A", "b": "B"}).shares
    assert shares == {"a": {"A": 1}, "b": {"B": 1}, "x": {"A": Fraction(2, 3), "B": Fraction(1, 3)}}


def test_costs_must_be_exact_and_not_too_fine():
    with pytest.raises(InvalidElectorate, match="cost from 'x' to 'a' must be"):
        power_watershed([("x", "a", 0.1)], {"a": 1})
    with pytest.raises(LimitExceeded, match="costs span"):
        power_watershed([("x", "a", 0), ("x", "b", 1), ("x", "c", 10**9)], {"a": 1})
