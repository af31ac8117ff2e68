import pytest

from tally.rule import Assignment, _effort, assign
from tests.benchmarks import shapes


@pytest.mark.parametrize(
    ("shape", "arguments"),
    [
        (shapes.chain, [20_000]),
        (shapes.nested_cycles, [5000]),
        (shapes.cycle_with_backups, [10_000]),
        (shapes.pull_to_the_middle, [2000, 1]),
        (shapes.pull_to_the_middle, [2000, 2]),
        (shapes.long_fraction, [4400]),
    ],
)
def test_a_shape_that_breaks_simple_code_gets_its_exact_answer(shape, arguments):
    sample, weights = shape(*arguments)
    stored = Assignment.from_bytes(assign(sample.electorate()).to_bytes())
    assert stored.exact
    assert stored.weights == weights
    assert sum(stored.representatives(0).shares.values()) == 1
    assert min(stored.certificate()["branching"][: arguments[0]]) >= 0


def test_what_is_stored_grows_with_the_voters_not_with_their_shares():
    sample, _ = shapes.cycle_with_backups(10_000)
    assignment = assign(sample.electorate())
    assert len(assignment.representatives(0).shares) == 10_000
    assert len(assignment.to_bytes()) < 100 * 10_000


@pytest.mark.parametrize("exit_rank", [1, 2], ids=["open", "closed"])
def test_a_long_path_takes_work_in_proportion_to_its_length(monkeypatch, exit_rank):
    monkeypatch.setattr(_effort, "_USUAL", 0)
    monkeypatch.setattr(_effort, "_LAST_RESORT", 0)
    sample, weights = shapes.pull_to_the_middle(10_000, exit_rank)
    assert assign(sample.electorate()).weights == weights
