"""Small random elections, with weights coarse enough that ties and cycles are common."""

from fractions import Fraction

from hypothesis import strategies as st

from tally.methods import Rules

METHODS = st.sampled_from(["majority", "plurality", "approval", "schulze"])
QUORUMS = st.sampled_from([None, Fraction(1, 4), Fraction(1, 2)])


def random_ballot(random, method, options):
    if random.random() < 0.1:
        return {"abstain": True}
    named = random.sample(range(options), random.randint(1, options))
    if method == "approval":
        return {"approve": named}
    if method != "schulze":
        return {"choice": named[0]}
    tiers = [[named[0]]]
    for option in named[1:]:
        if random.random() < 0.2:
            tiers[-1].append(option)
        else:
            tiers.append([option])
    return {"ranking": tiers}


@st.composite
def elections(draw, methods=METHODS, quorums=QUORUMS):
    method, random = draw(methods), draw(st.randoms(use_true_random=True))
    options = 2 if method == "majority" else random.randint(2, 5)
    rules = Rules(
        method,
        options,
        seats=random.randint(1, options) if method in ("plurality", "approval") else 1,
        threshold=random.choice([Fraction(1, 2), Fraction(2, 3)]),
        threshold_inclusive=random.random() < 0.5,
        quorum=draw(quorums),
        quorum_counts_abstentions=random.random() < 0.5,
        status_quo=random.choice([None, 0]) if method == "schulze" else None,
    )
    return rules, [
        (
            random_ballot(random, method, options),
            Fraction(random.randint(3, 6), random.randint(1, 2)),
        )
        for _ in range(random.randint(1, 9))
    ]
