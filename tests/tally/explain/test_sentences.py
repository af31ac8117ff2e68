from tally.explain.lettering import width_of, wrapped
from tally.explain.sentences import story, way_to
from tests.tally.explain.shapes import FIGURE_ONE, chain, labels_of, ladder, ring, traced


def told(edges, *, own=True):
    trace = traced(edges)
    passages = story(trace, labels_of(trace, own=own))
    return [line for passage in passages for line in (passage.sentence, *passage.parts)]


def test_a_cycle_says_why_the_vote_is_split():
    assert told(FIGURE_ONE) == [
        "Your ranking leads to P1 and from there back to you: a cycle.",
        "The vote is not lost. Equally good backups lead out, so it is split:",
        "50% to P2, your 2nd choice",
        "50% to P3, the 2nd choice of P1",
    ]


def test_after_the_close_the_routes_are_told_in_the_past_tense():
    trace = traced([(0, 1, 1), (1, 2, 1)])

    assert [passage.sentence for passage in story(trace, labels_of(trace, ended=True))] == [
        "Your vote went to P1, your 1st choice.",
        "P1 did not vote, so the vote went on to their 1st choice, P2.",
    ]


def test_another_persons_vote_is_told_by_name():
    assert told(FIGURE_ONE[:3], own=False) == [
        "P0 and P1 have not voted, and their rankings lead to one another: a cycle.",
        "The vote is not lost. It leaves the cycle by the best backup:",
        "100% to P2, the 2nd choice of P0",
    ]


def test_a_tie_says_why_the_vote_is_split_in_parts_that_add_up():
    assert told([(0, delegate, 1) for delegate in range(1, 7)]) == [
        "You have more than one 1st choice, so your vote is split:",
        *(f"16.7% to P{delegate}" for delegate in range(1, 4)),
        "16.6% to P4",
        "33.3% by 2 more ways",
    ]


def test_a_long_route_takes_four_sentences():
    trace = traced(chain(50))

    assert told(chain(50)) == [
        "Your vote goes to P1, your 1st choice.",
        "P1 has not voted, so the vote goes on to their 1st choice, P2.",
        "The vote passes 47 more people who have not voted.",
        "P49 has not voted, so the vote goes on to their 1st choice, P50.",
    ]
    assert way_to(trace.portions[0], labels_of(trace)) == "through P1 and 48 others"


def test_the_listed_shares_and_the_rest_add_up_to_100_percent():
    trace = traced(ladder(50))
    labels, casters = labels_of(trace), [portion.caster for portion in trace.portions]
    texts = [*map(labels.share, casters), labels.share_besides(casters)]

    assert texts == ["50%", "25%", "12.5%", "6.2%", "3.1%", "1.6%", "0.8%", "0.4%", "0.4%"]


def test_a_tiny_share_is_never_0_percent_nor_the_rest_100():
    trace = traced(ring(3000))
    labels, largest = labels_of(trace), trace.portions[-1].caster

    assert (labels.share(largest), labels.share_besides([largest])) == ("< 0.1%", "> 99.9%")


def test_a_long_name_is_wrapped_and_cut_to_its_box():
    lines = wrapped("Anne-Sophie Wolfeschlegelstein von Berg", 100)

    assert lines == ["Anne-Sophie", "Wolfeschleg…"]
    assert max(map(width_of, lines)) <= 100
