from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from tests.tally.rule.electorates import Small, electorates, rows_of

EXAMPLES = electorates(delegating=14)


@given(EXAMPLES, st.randoms(use_true_random=True))
def test_renaming_the_voters_changes_nothing(example, random):
    size = len(example.casts)
    new = random.sample(range(size), size)
    old = sorted(range(size), key=new.__getitem__)
    renamed = Small(
        [example.casts[voter] for voter in old],
        [e._replace(voter=new[e.voter], delegate=new[e.delegate]) for e in example.edges[::-1]],
    )
    before, after = rows_of(example.assign(), size), rows_of(renamed.assign(), size)
    assert [{old[s]: share for s, share in after[name].items()} for name in new] == before


@given(EXAMPLES)
def test_copying_ones_representatives_gains_them_nothing(example):
    before = example.assign()
    for voter in list(example.choices)[:3]:
        representatives = before.representatives(voter).shares
        casts = [casts or other == voter for other, casts in enumerate(example.casts)]
        after = replace(example, casts=casts).assign()
        together = after.weights[voter] + sum(after.weights[s] for s in representatives)
        assert together == sum(before.weights[s] for s in representatives)


@given(EXAMPLES)
def test_a_voter_who_stays_away_costs_only_their_own_representatives(example):
    before = example.assign()
    for voter in list(example.choices)[:3]:
        after = replace(example, edges=[e for e in example.edges if e.voter != voter]).assign()
        losers = {s for s in example.casters if after.weights[s] < before.weights[s]}
        assert losers
        assert losers <= before.representatives(voter).shares.keys()


@given(electorates(delegating=60))
def test_all_weight_is_either_with_a_caster_or_isolated(example):
    assignment = example.assign()
    lost = sum(map(example.weight, example.isolated))
    roll = sum(map(example.weight, range(len(example.casts))))
    assert sum(assignment.weights.values()) + lost == roll
