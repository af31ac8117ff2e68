from itertools import combinations
from statistics import mean

import pytest
from hypothesis import given, settings

from tally.rule import LimitExceeded, count_cheapest_branchings, laminar_family
from tests.benchmarks import models, shapes
from tests.tally.rule.electorates import FIGURE_1, electorates, small


def sets_of(family):
    return [set(family.members(node)) for node in range(len(family))]


def leaves(edge, members):
    return edge.voter in members and edge.delegate not in members


@given(electorates(delegating=15))
def test_the_sets_are_laminar_and_their_duals_fit_under_every_rank(example):
    family = laminar_family(example.electorate())
    sets, tight = sets_of(family), []
    assert all(a < b or a.isdisjoint(b) for a, b in combinations(sets, 2))
    assert family.parents == [next((j for j, b in enumerate(sets) if a < b), None) for a in sets]
    assert [y > 0 for y in family.duals] == [each <= example.choices.keys() for each in sets]
    for edge in (edge for edges in example.choices.values() for edge in edges):
        load = sum(y for y, each in zip(family.duals, sets, strict=True) if leaves(edge, each))
        assert load <= edge.rank
        tight += [edge[:2]] * (load == edge.rank)
    assert family.tight_edges == sorted(tight)


@given(electorates())
def test_the_cheapest_branchings_are_the_tight_ones_that_leave_each_set_once(example):
    family = laminar_family(example.electorate())
    assert example.cheapest == [
        branching
        for branching in example.branchings
        if all(edge[:2] in family.tight_edges for edge in branching.values())
        and all(sum(leaves(e, each) for e in branching.values()) <= 1 for each in sets_of(family))
    ]


@given(electorates(delegating=40))
def test_the_one_branching_costs_the_sum_of_the_duals_which_proves_both_optimal(example):
    family, ranks = laminar_family(example.electorate()), {e[:2]: e.rank for e in example.edges}
    branching = family.branching()
    assert branching.keys() == example.choices.keys()
    assert sum(ranks[edge] for edge in branching.items()) == sum(family.duals)
    for voter in branching:
        for _ in branching:
            voter = branching.get(voter, voter)
        assert example.casts[voter]


def test_the_certificate_is_as_its_page_shows():
    assert FIGURE_1.assign().certificate() == {
        "version": 1,
        "parents": [4, 4, -1, -1, -1],
        "duals": [1, 1, 0, 0, 1],
        "branching": [2, 0, -1, -1],
        "bound": None,
    }


def test_a_set_that_does_not_exist_is_refused():
    with pytest.raises(ValueError, match="There is no set 5"):
        laminar_family(FIGURE_1.electorate()).members(5)


def test_the_mean_rank_in_the_spatial_model_is_that_of_brill_et_al():
    def mean_rank(seed):
        family = laminar_family(models.gaussian(seed).electorate())
        return sum(family.duals) / len(family.branching())

    assert mean(map(mean_rank, range(100))) == pytest.approx(1.45, abs=0.01)


@settings(max_examples=200)
@given(electorates())
def test_the_number_of_cheapest_branchings_is_the_length_of_their_list(example):
    assert count_cheapest_branchings(example.electorate()) == len(example.cheapest)


def test_a_complete_graph_has_as_many_branchings_as_cayley_says():
    size = 30
    edges = [(u, v, 1) for u in range(size) for v in range(size) if u != v]
    assert count_cheapest_branchings(small([0], *edges).electorate()) == size ** (size - 2)
    closed = small([size], *edges, *((voter, size, 2) for voter in range(size)))
    assert count_cheapest_branchings(closed.electorate()) == size ** (size - 1)


def test_deep_nests_are_counted_and_tangles_are_refused():
    assert count_cheapest_branchings(shapes.nested_cycles(2000)[0].electorate()) == 2
    with pytest.raises(LimitExceeded, match="too tangled to count"):
        count_cheapest_branchings(
            models.uniform(4000, 12)._replace(ranks=[1] * 48_000).electorate()
        )
