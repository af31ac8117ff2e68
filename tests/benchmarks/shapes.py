"""Electorates that break simple code, each with its answer worked out on paper.

Every function takes the number of delegating voters, who come before the casters, and returns a
sample and the casters' weights.
"""

from fractions import Fraction

import numpy as np

from tests.benchmarks.models import Sample, two_tied


def chain(size):
    """Each voter names the next, and the last one a caster."""
    voters = np.arange(size)
    return _sample(size, 1, (voters, voters + 1, 1, 1)), {size: size + 1}


def nested_cycles(size):
    """Each voter names the one before, then the one after, so every prefix is a closed set."""
    voters, last = np.arange(1, size), size - 1
    sample = _sample(
        size,
        2,
        (0, 1, 1, 1),
        (voters, voters - 1, 1, 1),
        (voters[:-1], voters[:-1] + 1, 2, 1),
        (last, [size, size + 1], 2, [2, 5]),
    )
    return sample, {size: 1 + Fraction(2 * size, 7), size + 1: 1 + Fraction(5 * size, 7)}


def cycle_with_backups(size):
    """One long cycle in which each voter has their own backup, so all have all representatives."""
    voters = np.arange(size)
    sample = _sample(size, size, (voters, (voters + 1) % size, 1, 1), (voters, voters + size, 2, 1))
    return sample, dict.fromkeys(range(size, 2 * size), 2)


def pull_to_the_middle(size, exit_rank=2):
    """A path of even length that pulls 9:1 toward its middle, with ways out only at the ends."""
    left, right = np.arange(size // 2), np.arange(size // 2, size)
    sample = _sample(
        size,
        2,
        (left, left + 1, 1, 9),
        (left[1:], left[1:] - 1, 1, 1),
        (right, right - 1, 1, 9),
        (right[:-1], right[:-1] + 1, 1, 1),
        ([0, size - 1], [size, size + 1], exit_rank, 1),
    )
    return sample, dict.fromkeys([size, size + 1], 1 + size // 2)


def long_fraction(size):
    """Each voter gives 1 part to one caster and 9 to the next voter: size digits in the answer."""
    voters = np.arange(size)
    onward = np.append(voters[1:], size + 1)
    sample = _sample(size, 2, (voters, size, 1, 1), (voters, onward, 1, 9))
    to_the_end = 9 * (1 - Fraction(9, 10) ** size)
    return sample, {size: 1 + size - to_the_end, size + 1: 1 + to_the_end}


def closed_tangle(size, casters=2):
    """Everyone ties two random first choices, and only backups lead to casters.

    Its answer is not known, so it returns the sample alone.
    """
    tangle, some = two_tied(size), np.arange(0, size, 7)
    first = tangle.voters, tangle.delegates, 1, 1
    return _sample(size, casters, first, (some, size + some % casters, 2, 1))


def _sample(size, casters, *groups):
    columns = zip(*(np.broadcast_arrays(*map(np.atleast_1d, g)) for g in groups), strict=True)
    return Sample(np.arange(size + casters) >= size, *map(np.concatenate, columns))
