from tally.explain.labels import PassedOver
from tally.explain.picture import draw
from tests.tally.explain.shapes import FIGURE_ONE, labels_of, traced


def words_from_the_top(edges, passed_over=()):
    trace = traced(edges)
    texts = draw(trace, labels_of(trace), passed_over).texts
    return [text.text for text in sorted(texts, key=lambda text: (text.y, text.x))]


def test_only_the_links_that_split_the_vote_carry_a_share():
    assert words_from_the_top([(0, 1, 1), (1, 2, 1), (1, 3, 1)]) == [
        *("You", "1st choice", "P1"),
        *("1st choice", "1st choice", "50%", "50%"),
        *("P2", "P3", "✓ 50%", "✓ 50%"),
    ]


def test_a_delegate_who_was_passed_over_is_drawn_above_the_rest():
    words = words_from_the_top(FIGURE_ONE, [PassedOver(1, "Ida", "")])

    assert words == ["Ida", "× passed over", "1st choice", *words_from_the_top(FIGURE_ONE)]
