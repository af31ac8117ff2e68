from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given

from tally.rule import Cycle, OverBudget, Routes, Step, _effort, assign
from tests.benchmarks import models, shapes
from tests.tally.rule.electorates import FIGURE_1, distance, electorates, path, small

HALF = Fraction(1, 2)


def test_a_vote_in_a_closed_cycle_leaves_by_its_members_backups():
    exits = Step(0, 2, 2, HALF), Step(1, 3, 2, HALF)
    inside = Step(0, 1, 1, 0, in_cycle=True), Step(1, 0, 1, 0, in_cycle=True)
    assignment = FIGURE_1.assign()
    assert assignment.routes(0) == Routes((*inside, *exits), (Cycle((0, 1), exits),))
    assert assignment.cycles() == [Cycle((0, 1), exits)]


def test_casters_and_isolated_voters_have_no_routes():
    assignment = small([0], (1, 2, 1)).assign()
    assert assignment.routes(0) == assignment.routes(1) == Routes()
    assert [assignment.is_isolated(voter) for voter in range(3)] == [False, True, True]


@given(electorates())
def test_a_steps_share_is_the_chance_that_the_vote_takes_it(example):
    assignment, mix = example.assign(), example.mix()
    for voter in example.choices:
        chances = Counter()
        for branching, chance in mix:
            for edge in path(branching, voter):
                chances[edge[:3]] += chance
        steps = {(s.voter, s.delegate, s.rank): s for s in assignment.routes(voter).steps}
        assert chances.keys() <= steps.keys()
        for edge, step in steps.items():
            assert step.share == (0 if step.in_cycle else chances[edge])


@given(electorates())
def test_arrivals_are_the_weight_on_each_last_step(example):
    arrivals = {caster: Counter() for caster in example.casters}
    for branching, chance in example.mix():
        for voter in branching:
            last = path(branching, voter)[-1]
            arrivals[last.delegate][last.voter] += chance * example.weight(voter)
    assignment = example.assign()
    assert {caster: assignment.arrivals(caster) for caster in example.casters} == arrivals


@given(electorates(delegating=12))
def test_the_explanation_of_a_bounded_result_is_as_close(example):
    precision = Fraction(1, 10**6)
    true, given = example.assign(), example.assign(prefer_exact=False, precision=precision)
    for caster in example.casters:
        assert distance(given.arrivals(caster), true.arrivals(caster)) <= 2 * precision
    for voter in list(example.choices)[:3]:
        routes = given.routes(voter)
        for step, true_step in zip(routes.steps, true.routes(voter).steps, strict=True):
            assert abs(step.share - true_step.share) <= routes.error_bound <= precision


@pytest.mark.parametrize("question", ["routes", "representatives"])
@pytest.mark.parametrize(
    "sample", [shapes.cycle_with_backups(500)[0], models.two_tied(500)], ids=["wide", "tangled"]
)
def test_a_question_past_its_budget_is_declined(question, sample):
    ask = getattr(assign(sample.electorate()), question)
    with pytest.raises(OverBudget, match="budget of 100 steps"):
        ask(0, budget=100)
    assert ask(0, budget=1_000_000) == ask(0)


@pytest.mark.parametrize("question", ["routes", "representatives", "arrivals", "is_isolated"])
@pytest.mark.parametrize("voter", [-1, 4])
def test_a_voter_who_does_not_exist_is_refused(question, voter):
    with pytest.raises(ValueError, match=f"There is no voter {voter}"):
        getattr(FIGURE_1.assign(), question)(voter)


def test_only_casters_have_a_weight_and_arrivals():
    assignment = FIGURE_1.assign()
    assert [voter for voter in [-1, 0, 2, 4, "2"] if voter in assignment.weights] == [2]
    with pytest.raises(ValueError, match="Voter 0 does not cast"):
        assignment.arrivals(0)


@pytest.mark.parametrize("last_rank", [1, 2], ids=["open", "closed"])
@pytest.mark.parametrize("weight", [1, Fraction(1, 10**30)])
def test_arrivals_say_when_they_are_not_exact_though_the_weights_are(last_rank, weight):
    edges = (0, 1, 1, 2), (1, 2, 1, 3), (2, 0, 1), (2, 1, 1, 6)
    edges += (0, 3, last_rank, 5), (1, 3, last_rank, 4)
    example = small([3], *edges, weights=[weight, 1, 1, 1])
    true, given = example.assign(), example.assign(prefer_exact=False)
    assert given.exact
    assert given.arrivals(3) != true.arrivals(3)
    assert (true.arrivals_exact, given.arrivals_exact) == (True, False)


def test_insisting_on_exact_weights_does_not_make_their_explanation_fail(monkeypatch):
    monkeypatch.setattr(_effort, "_LAST_RESORT", 0)
    assignment = assign(shapes.closed_tangle(50, casters=1).electorate(), precision=0)
    assert sum(assignment.arrivals(50).values()) == 50


def test_arrivals_come_largest_first_and_can_be_narrowed():
    edges = (1, 0, 1), (2, 0, 1), (3, 0, 1), (3, 4, 1)
    arrivals = small([0, 4], *edges, weights=[1, 2, 9, 5, 1]).assign().arrivals
    assert list(arrivals(0).items()) == [(2, 9), (3, Fraction(5, 2)), (1, 2)]
    assert list(arrivals(0, largest=2)) == [2, 3]
    assert arrivals(0, among={1, 3, 4}, largest=1) == {3: Fraction(5, 2)}
    assert arrivals(0, among=[]) == {}
