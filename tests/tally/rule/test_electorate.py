from fractions import Fraction

import numpy as np
import pytest

from tally.rule import (
    MAX_DELEGATIONS,
    MAX_VOTERS,
    Electorate,
    InvalidElectorate,
    LimitExceeded,
    assign,
)

VALID = {"casts": [False, True, True], "voters": [0, 0], "delegates": [1, 2], "ranks": [1, 1]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delegates": [1, 0]}, "Voter 0 delegates to themselves."),
        ({"delegates": [1, 1]}, "Voter 0 ranks delegate 1 twice."),
        ({"delegates": [1, 3]}, "delegates[1] must be from 0 to 2."),
        ({"voters": [-1, 0]}, "voters[0] must be from 0 to 2."),
        ({"ranks": [1, 0]}, "ranks[1] must be from 1 to 1,000,000,000."),
        ({"ranks": [1, 2**70]}, "ranks[1] must be from 1 to 1,000,000,000."),
        ({"ranks": [1, 1.5]}, "ranks[1] must be an integer."),
        ({"ranks": [1, "2"]}, "ranks[1] must be an integer."),
        ({"ranks": [1]}, "ranks has 1 entries where 2 are expected."),
        ({"ranks": [[1], [1, 2]]}, "ranks must be a flat sequence."),
        ({"casts": ["no", "yes", "yes"]}, "casts[0] must be True or False."),
        ({"shares": [1, 0.5]}, "shares[1] must be an integer or a Fraction."),
        ({"shares": [1, 0]}, "shares[1] must be positive."),
        ({"weights": [1, Fraction(-1, 2), 1]}, "weights[1] must be positive."),
        ({"weights": [1, None, 1]}, "weights[1] must be an integer or a Fraction."),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(change, message):
    with pytest.raises(InvalidElectorate) as caught:
        Electorate(**VALID | change)
    assert str(caught.value) == message


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"casts": np.broadcast_to(True, MAX_VOTERS + 1)}, "the limit is 10,000,000"),
        ({"voters": np.broadcast_to(0, MAX_DELEGATIONS + 1)}, "the limit is 50,000,000"),
        (
            {"casts": [True] * 5000, "weights": [1] * 4999 + [Fraction(1, 2**900_000)]},
            "common denominator is too long",
        ),
    ],
)
def test_input_past_a_limit_is_refused(change, message):
    with pytest.raises(LimitExceeded, match=message):
        Electorate(**VALID | change)


def test_the_input_is_copied():
    columns = {name: np.array(column) for name, column in VALID.items()}
    columns |= {"shares": np.array([1, 3]), "weights": np.array([4, 1, 1])}
    electorate = Electorate(**columns)
    for column in columns.values():
        column[:] = 1
    assert assign(electorate).weights == {1: 2, 2: 4}


def test_each_stage_is_reported_as_it_begins():
    stages = []
    assign(Electorate(**VALID), progress=stages.append)
    assert stages == [
        "Finding isolated voters",
        "Contracting cycles",
        "Splitting votes at cycles",
        "Adding up weights",
    ]
