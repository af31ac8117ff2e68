from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tally.rule import LimitExceeded, random_walk
from tests.tally.rule.electorates import FIGURE_1, distance, electorates, rows_of, small


@given(electorates(), st.sampled_from([1, Fraction(1, 2), Fraction(3, 1000)]))
def test_a_vote_goes_where_its_next_step_would_take_it(example, epsilon):
    walk = random_walk(example.electorate(), epsilon)
    rows = rows_of(walk, len(example.casts))
    for voter, edges in example.choices.items():
        odds = {edge.delegate: Fraction(edge.share) * epsilon**edge.rank for edge in edges}
        for caster in example.casters:
            onward = sum(part * rows[delegate].get(caster, 0) for delegate, part in odds.items())
            assert rows[voter].get(caster, 0) == onward / sum(odds.values())
    assert walk.weights == example.totals(rows)


@settings(max_examples=50)
@given(electorates(delegating=10), st.booleans())
def test_the_walk_tends_to_the_limit_as_fast_as_epsilon_to_zero(example, scale_shares):
    limit = example.assign(scale_shares=scale_shares).weights
    for epsilon in (Fraction(1, 10**20), Fraction(1, 10**40)):
        walk = random_walk(example.electorate(), epsilon, scale_shares=scale_shares)
        assert distance(walk.weights, limit) <= 10**10 * epsilon


def test_in_figure_1_a_voter_keeps_a_lead_for_their_own_backup_until_the_limit():
    walk = random_walk(FIGURE_1.electorate(), Fraction(1, 10))
    assert walk.representatives(0).shares == {2: Fraction(11, 21), 3: Fraction(10, 21)}


@pytest.mark.parametrize("epsilon", [0, 2, 0.5, Fraction(-1, 2)])
def test_epsilon_must_be_an_exact_chance(epsilon):
    with pytest.raises(ValueError, match="epsilon must be"):
        random_walk(FIGURE_1.electorate(), epsilon)


def test_a_power_too_long_to_write_down_is_refused():
    with pytest.raises(LimitExceeded, match="too far apart"):
        random_walk(small([1, 2], (0, 1, 1), (0, 2, 10**9)).electorate(), Fraction(1, 2))
