from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from tally.methods import count
from tests.tally.methods.elections import elections


@settings(max_examples=200, derandomize=True, deadline=None)
@given(elections(), st.sampled_from([Fraction(1, 100), Fraction(1, 2), Fraction(1)]))
def test_what_is_declared_holds_when_the_whole_error_falls_on_any_one_caster(election, bound):
    rules, ballots = election
    declared = count(rules, ballots, roll_weight=Fraction(30), error_bound=bound)
    assert declared.verdict != "tied"
    for index, (ballot, weight) in enumerate(ballots):
        for error in (-bound, bound):
            true_ballots = [*ballots[:index], (ballot, weight + error), *ballots[index + 1 :]]
            true = count(rules, true_ballots, roll_weight=Fraction(30))
            if declared.verdict != "too_close":
                assert (declared.verdict, declared.winners) == (true.verdict, true.winners)
            assert set(declared.winners) <= set(true.winners)
            if declared.tied:
                assert {*true.winners, *true.tied} <= {*declared.winners, *declared.tied}
