from fractions import Fraction
from itertools import pairwise, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tally.methods import Rules, count
from tests.tally.methods.elections import elections


def run(options, profile, **rules):
    """`profile` maps a ranking such as "A BC" (A, then B and C tied) to its weight."""
    ballots = [
        (
            {"ranking": [["ABCDE".index(name) for name in tier] for tier in text.split()]},
            Fraction(weight),
        )
        for text, weight in profile.items()
    ]
    return count(Rules("schulze", options, **rules), ballots, roll_weight=Fraction(100))


def test_the_well_known_example_with_45_voters_elects_e():
    profile = {
        "A C B E D": 5,
        "A D E C B": 5,
        "B E D A C": 8,
        "C A B E D": 3,
        "C A E B D": 7,
        "C B A D E": 2,
        "D C E B A": 7,
        "E B A D C": 8,
    }
    outcome = run(5, profile)
    assert (outcome.verdict, outcome.winners) == ("decided", (4,))
    assert outcome.pairwise == (
        (0, 20, 26, 30, 22),
        (25, 0, 16, 33, 18),
        (19, 29, 0, 17, 24),
        (15, 12, 28, 0, 14),
        (23, 27, 21, 31, 0),
    )


def test_the_well_known_example_with_9_voters_ties_b_and_d():
    outcome = run(4, {"A B C D": 3, "D A B C": 2, "D B C A": 2, "C B D A": 2})
    assert (outcome.verdict, outcome.winners, outcome.tied) == ("tied", (), (1, 3))


def test_unranked_options_are_last_and_equal_and_totals_are_first_preferences():
    outcome = run(4, {"AB": 2, "C A": 1})
    assert outcome.pairwise == ((0, 1, 2, 3), (0, 0, 2, 2), (1, 1, 0, 1), (0, 0, 0, 0))
    assert outcome.totals == (2, 2, 1, 0)


def test_defeats_are_measured_in_winning_votes_not_margins():
    # A beats B 46:34, B beats C 34:20 and C beats A 54:46. Margins would drop the last defeat.
    assert run(3, {"A": 46, "B C": 34, "C": 20}).winners == (2,)


@pytest.mark.parametrize(
    ("profile", "expected"),
    [
        ({"A B C": 4, "B C A": 3, "C A B": 2}, ("decided", (1,), ())),
        ({"C A B": 2, "A B C": 1}, ("decided", (2,), ())),
        ({"C A B": 1, "A C B": 1}, ("tied", (), (0, 2))),
    ],
)
def test_a_winner_must_beat_the_status_quo_head_to_head(profile, expected):
    outcome = run(3, profile, status_quo=2)
    assert (outcome.verdict, outcome.winners, outcome.tied) == expected


def unbeaten_by_listing_every_path(rules, ballots):
    def place(ballot, option):
        tiers = ballot.get("ranking", [])
        return next((i for i, tier in enumerate(tiers) if option in tier), len(tiers))

    everyone = range(rules.options)
    d = {
        (a, b): sum(weight for ballot, weight in ballots if place(ballot, a) < place(ballot, b))
        for a in everyone
        for b in everyone
    }
    q = rules.status_quo
    options = [a for a in everyone if q is None or d[a, q] > d[q, a]]
    if not options:
        return [a for a in everyone if d[a, q] == d[q, a]]
    p = dict.fromkeys(d, 0)
    for length in range(2, len(options) + 1):
        for path in permutations(options, length):
            strength = min(d[a, b] if d[a, b] > d[b, a] else 0 for a, b in pairwise(path))
            p[path[0], path[-1]] = max(p[path[0], path[-1]], strength)
    return [a for a in options if all(p[a, b] >= p[b, a] for b in options)]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(elections(methods=st.just("schulze"), quorums=st.none()))
def test_the_count_agrees_with_the_definition(election):
    rules, ballots = election
    outcome = count(rules, ballots, roll_weight=Fraction(100))
    voted = any("ranking" in ballot for ballot, _ in ballots)
    expected = unbeaten_by_listing_every_path(rules, ballots) if voted else []
    assert list(outcome.winners or outcome.tied) == expected
    assert (outcome.verdict == "decided") == (len(expected) == 1)
