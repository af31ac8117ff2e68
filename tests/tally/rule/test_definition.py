import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from tally.rule import _elimination, _fulkerson
from tests.tally.rule.electorates import Edge, Small, cost, electorates, rows_of, small

CASES = json.loads((Path(__file__).parents[2] / "cases" / "rule.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_every_worked_case_gets_its_answer(case):
    names = sorted({*case["casters"], *case["isolated"], *case["representatives"]})
    assignment = Small(
        [name in case["casters"] for name in names],
        [
            Edge(names.index(u), names.index(v), rank, Fraction(q))
            for u, v, rank, q in case["edges"]
        ],
    ).assign()

    def by_name(amounts):
        return {names[voter]: str(amount) for voter, amount in amounts.items()}

    assert by_name(assignment.weights) == case["weights"]
    assert [names[voter] for voter in assignment.isolated] == sorted(case["isolated"])
    assert case["representatives"] == {
        name: by_name(assignment.representatives(names.index(name)).shares)
        for name in case["representatives"]
    }


@settings(max_examples=300)
@given(electorates())
def test_the_result_is_the_mix_of_all_cheapest_branchings(example):
    assignment, rows = example.assign(), example.rows()
    assert assignment.exact
    assert assignment.cost == cost(example.cheapest[0])
    assert assignment.isolated.tolist() == example.isolated
    assert rows_of(assignment, len(rows)) == rows
    assert [row.shares for row in assignment.all_representatives()] == rows
    assert assignment.weights == example.totals(rows)


@given(electorates(delegating=40))
def test_rounds_and_the_search_contract_alike(example):
    def outcome(rounds):
        with patch.multiple(_fulkerson, MAX_ROUNDS=rounds, MIN_ROUND_EDGES=1):
            assignment = example.assign()
        return assignment.cost, dict(assignment.weights), [c.members for c in assignment.cycles()]

    assert outcome(0) == outcome(1) == outcome(100)


@given(electorates(delegating=20))
def test_elimination_and_the_dense_solver_agree(example):
    with patch.object(_elimination, "MAX_FILL", 0):
        weights, rows = example.assign().weights, example.assign().all_representatives()
    with patch.object(_elimination, "MAX_DIRECT", 0):
        assignment = example.assign()
    assert assignment.weights == weights
    assert assignment.all_representatives() == rows
    assert rows_of(assignment, len(rows)) == [row.shares for row in rows]


@given(electorates())
def test_scaling_brings_each_ranks_remaining_shares_to_a_mean_of_one(example):
    def scaled(edge):
        tied = [other.share for other in example.choices[edge.voter] if other.rank == edge.rank]
        return edge._replace(share=Fraction(edge.share) * len(tied) / sum(tied))

    by_hand = replace(example, edges=[scaled(e) for row in example.choices.values() for e in row])
    assert example.assign(scale_shares=True).weights == by_hand.totals(by_hand.rows())


def test_a_share_given_to_an_isolated_voter_buys_no_pull():
    example = small([2, 3], (0, 1, 1), (1, 0, 1), (0, 2, 2, 99), (0, 4, 2, 1), (1, 3, 2))
    assert example.assign(scale_shares=True).weights == {2: 2, 3: 2}


@pytest.mark.parametrize(
    ("example", "weights", "isolated"),
    [
        (Small([], []), {}, []),
        (Small([True, False], []), {0: 1}, [1]),
        (Small([False, False], [Edge(0, 1, 1), Edge(1, 0, 1)]), {}, [0, 1]),
        (Small([True, True], [Edge(0, 1, 1)]), {0: 1, 1: 1}, []),
    ],
    ids=["no voters", "no delegations", "no casters", "only casters"],
)
def test_an_electorate_may_lack_any_part(example, weights, isolated):
    assignment = example.assign(scale_shares=True)
    assert (assignment.weights, assignment.isolated.tolist()) == (weights, isolated)
    assert (assignment.cost, assignment.cycles()) == (0, [])
    assert type(assignment).from_bytes(assignment.to_bytes()).weights == weights
    assert assignment.certificate()["branching"] == [-1] * len(example.casts)


@pytest.mark.parametrize("amount", [2**35, 2**36, 2**62, 2**63, 2**64, 10**400])
@pytest.mark.parametrize("scale_shares", [False, True])
def test_no_size_of_weight_share_or_rank_overflows(amount, scale_shares):
    edges = [(0, 1, 10**9 - 1, amount), (1, 0, 1, amount), (0, 2, 10**9, amount)]
    edges += [(0, 3, 10**9, amount), (1, 3, 2, amount)]
    assignment = small([2, 3], *edges, weights=[amount] * 4).assign(scale_shares=scale_shares)
    assert assignment.weights == {2: amount * Fraction(5, 3), 3: amount * Fraction(7, 3)}
    assert assignment.cost == 10**9 + 1
