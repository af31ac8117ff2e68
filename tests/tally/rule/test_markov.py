from fractions import Fraction

import pytest
from flint import fmpq, fmpq_mat, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from tally.rule import InvalidElectorate, RationalFunction, markov_limit
from tests.tally.rule.electorates import distance, electorates

ONE = RationalFunction([1])


def absorption(transitions, epsilon):
    """The chances at one ε, by a dense solve of (I - P) h = 0."""
    size = 1 + max(map(max, transitions))
    matrix = fmpq_mat(size, size)
    for (tail, head), function in transitions.items():
        odds = fmpq_poly(function.numerator)(epsilon) / fmpq_poly(function.denominator)(epsilon)
        matrix[tail, tail] += odds
        matrix[tail, head] -= odds
    absorbing = [state for state in range(size) if matrix[state, state] == 0]
    for state in absorbing:
        matrix[state, state] = 1
    chances = matrix.inv()
    return [{s: Fraction(str(chances[state, s])) for s in absorbing} for state in range(size)]


@given(electorates(delegating=8), st.randoms(use_true_random=True))
def test_the_limit_is_what_the_chain_does_at_a_tiny_epsilon(example, random):
    def polynomial():
        leading = [0] * random.randint(0, 1) + [random.randint(1, 5)]
        return leading + [random.randint(-5, 5) for _ in range(2)]

    edges = [(0, 0), *(edge[:2] for edges in example.choices.values() for edge in edges)]
    transitions = {edge: RationalFunction(polynomial(), polynomial()) for edge in edges}
    limit, nearly = markov_limit(transitions), absorption(transitions, fmpq(1, 10**30))
    assert limit.error_bound == 0
    assert limit.shares.keys() == {state for edge in edges for state in edge}
    for state, shares in limit.shares.items():
        assert distance(shares, nearly[state]) < Fraction(1, 10**20)


def test_a_transition_that_is_always_zero_is_none():
    limit = markov_limit({("a", "b"): ONE, ("b", "a"): RationalFunction([0])})
    assert limit.shares == {"a": {"b": 1}, "b": {"b": 1}}


def test_a_trap_that_never_absorbs_is_refused():
    with pytest.raises(InvalidElectorate, match="State 'b' has no path"):
        markov_limit({("a", "s"): ONE, ("a", "b"): ONE, ("b", "c"): ONE, ("c", "b"): ONE})


@pytest.mark.parametrize(
    ("polynomials", "message"),
    [([[0.5]], "integers or Fractions"), ([[1], [0]], "not be 0"), ([[0, -1, 5]], "negative")],
)
def test_a_function_that_is_no_chance_is_refused(polynomials, message):
    with pytest.raises(InvalidElectorate, match=message):
        RationalFunction(*polynomials)
