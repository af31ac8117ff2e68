from fractions import Fraction

import pytest

from tally.methods import Outcome, Rules, count

YES, NO, ABSTAIN = {"choice": 0}, {"choice": 1}, {"abstain": True}
PASSED, FAILED = ("decided", (0,), ()), ("decided", (1,), ())
TINY = Fraction(1, 10**12)


def decide(rules, ballots, roll_weight=100, error_bound=0):
    weighted = [(ballot, Fraction(weight)) for ballot, weight in ballots]
    outcome = count(
        rules, weighted, roll_weight=Fraction(roll_weight), error_bound=Fraction(error_bound)
    )
    return outcome.verdict, outcome.winners, outcome.tied


def choices(*totals):
    return [({"choice": option}, total) for option, total in enumerate(totals) if total]


def test_fractional_weights_add_up_exactly():
    ballots = [
        (YES, Fraction("1.75")),
        (YES, Fraction(1, 3)),
        (NO, Fraction(2, 7)),
        (ABSTAIN, Fraction(1, 3)),
        (NO, Fraction(1)),
    ]
    assert count(Rules("majority", 2), iter(ballots), roll_weight=Fraction(10)) == Outcome(
        "decided", (0,), (), (Fraction(25, 12), Fraction(9, 7)), Fraction(1, 3), None
    )


@pytest.mark.parametrize(
    ("threshold", "inclusive", "yes", "no", "expected"),
    [
        ("1/2", False, 50 + TINY, 50, PASSED),
        ("1/2", False, 50, 50, ("tied", (), (0, 1))),
        ("1/2", False, 50, 50 + TINY, FAILED),
        ("1/2", True, 50, 50, PASSED),
        ("2/3", True, "66.6", "33.4", FAILED),
        ("2/3", True, 2, 1, PASSED),
        ("2/3", False, 2, 1, FAILED),
        ("2/3", False, 1, 1, FAILED),
        ("1", True, 5, 0, PASSED),
        ("1", True, 5, TINY, FAILED),
        ("1/3", True, 0, 5, FAILED),
    ],
)
def test_a_motion_is_held_to_its_threshold_exactly(threshold, inclusive, yes, no, expected):
    rules = Rules("majority", 2, threshold=Fraction(threshold), threshold_inclusive=inclusive)
    assert decide(rules, [*choices(yes, no), (ABSTAIN, 30)]) == expected


@pytest.mark.parametrize(
    ("abstentions_count", "yes", "abstained", "bound", "verdict"),
    [
        (True, 30, 20 - TINY, 0, "no_quorum"),
        (True, 30, 20, 0, "decided"),
        (True, 30, 20 + TINY, 0, "decided"),
        (False, 50 - TINY, 40, 0, "no_quorum"),
        (False, 50, 40, 0, "decided"),
        (True, 0, 50, 0, "no_votes"),
        (True, 0, 0, 0, "no_quorum"),
        (True, 50, 0, TINY, "too_close"),
        (True, 50 - TINY, 0, TINY, "too_close"),
        (True, 50 + TINY, 0, TINY, "decided"),
        (True, 50 - 2 * TINY, 0, TINY, "no_quorum"),
    ],
)
def test_the_quorum_is_met_by_reaching_it(abstentions_count, yes, abstained, bound, verdict):
    rules = Rules("majority", 2, quorum=Fraction(1, 2), quorum_counts_abstentions=abstentions_count)
    ballots = [(YES, yes), (ABSTAIN, abstained)]
    winners = (0,) if verdict == "decided" else ()
    assert decide(rules, ballots, error_bound=bound) == (verdict, winners, ())


@pytest.mark.parametrize("method", ["majority", "plurality", "approval", "schulze"])
@pytest.mark.parametrize("ballots", [[], [(ABSTAIN, 3)]])
def test_nobody_wins_if_nobody_votes(method, ballots):
    assert decide(Rules(method, 2), ballots) == ("no_votes", (), ())


@pytest.mark.parametrize(
    ("seats", "totals", "bound", "expected"),
    [
        (1, (1, 3, 2), 0, ("decided", (1,), ())),
        (1, (3, 1, 3), 0, ("tied", (), (0, 2))),
        (2, (3, 1, 3), 0, ("decided", (0, 2), ())),
        (2, (5, 3, 3, 1), 0, ("tied", (0,), (1, 2))),
        (2, (3, 3, 3, 1), 0, ("tied", (), (0, 1, 2))),
        (2, (0, 4, 0), 0, ("decided", (1,), ())),
        (2, (5, 3 + TINY, 3, 1), TINY, ("too_close", (0,), (1, 2))),
        (2, (5, 3 + 2 * TINY, 3, 1), TINY, ("decided", (0, 1), ())),
    ],
)
def test_seats_go_to_the_most_weight_and_never_to_none(seats, totals, bound, expected):
    rules = Rules("plurality", len(totals), seats=seats)
    assert decide(rules, choices(*totals), error_bound=bound) == expected


def test_each_approved_option_gets_the_whole_weight_and_a_blank_ballot_abstains():
    ballots = [
        ({"approve": [2, 0]}, Fraction(3, 2)),
        ({"approve": [2]}, Fraction(1)),
        ({"approve": []}, Fraction(4)),
    ]
    assert count(Rules("approval", 3), ballots, roll_weight=Fraction(9)) == Outcome(
        "decided", (2,), (), (Fraction(3, 2), 0, Fraction(5, 2)), 4, None
    )


def test_inexact_weights_cannot_show_a_tie_but_can_show_unanimity():
    assert decide(Rules("majority", 2), choices(5, 5), error_bound=TINY)[0] == "too_close"
    unanimous = Rules("majority", 2, threshold=Fraction(1), threshold_inclusive=True)
    assert decide(unanimous, choices(5, 0), error_bound=TINY) == PASSED


@pytest.mark.parametrize(
    ("method", "ballot", "cause"),
    [
        ("majority", {"choice": 2}, "does not exist"),
        ("majority", {"choice": -1}, "does not exist"),
        ("majority", {"choice": True}, "does not exist"),
        ("majority", {"choice": 0, "abstain": True}, "not a majority ballot"),
        ("majority", {"abstain": False}, "not a majority ballot"),
        ("plurality", {"approve": [0]}, "not a plurality ballot"),
        ("approval", {"approve": [0, 0]}, "twice"),
        ("schulze", {"ranking": [[0], [1, 0]]}, "twice"),
        ("schulze", {"ranking": [0, 1]}, "not a schulze ballot"),
    ],
)
def test_a_malformed_ballot_stops_the_count(method, ballot, cause):
    with pytest.raises(ValueError, match=cause):
        decide(Rules(method, 2), [(ballot, 1)])


@pytest.mark.parametrize(
    ("method", "options", "rules", "cause"),
    [
        ("borda", 2, {}, "no method"),
        ("majority", 3, {}, "two options"),
        ("plurality", 2, {"seats": 3}, "more seats"),
        ("schulze", 3, {"seats": 2}, "several seats"),
        ("majority", 2, {"threshold": Fraction(1)}, "within reach"),
        ("majority", 2, {"threshold": 2 / 3}, "exact fractions"),
        ("majority", 2, {"quorum": Fraction(50)}, "between 0 and 1"),
        ("approval", 2, {"status_quo": 0}, "Only Schulze"),
        ("schulze", 2, {"status_quo": 2}, "one of the options"),
    ],
)
def test_impossible_rules_are_refused(method, options, rules, cause):
    with pytest.raises(ValueError, match=cause):
        Rules(method, options, **rules)
