"""The walk at order 0 within a set of voters, as one exact linear system."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tally.recount._amounts import ZERO
from tally.recount._graph import Rows

_BIT_STEPS_PER_OPERATION = 15_000


def strong_components(size: int, edges: Sequence[tuple[int, int]]) -> list[int]:
    """A label for each node. Nodes that can reach each other share one."""
    tails, heads = np.array(edges, dtype=np.int64).reshape(-1, 2).T
    matrix = coo_array((np.ones(len(tails), dtype=bool), (tails, heads)), shape=(size, size))
    labels: list[int] = connected_components(matrix, connection="strong")[1].tolist()
    return labels


def closed_classes(rows: Rows) -> list[list[int]]:
    """The strongly connected sets of voters that no edge of order 0 leaves."""
    number = {voter: index for index, voter in enumerate(rows)}
    casters = len(number)
    edges = [
        (number[voter], number.get(target, casters))
        for voter in rows
        for target, _ in _at_order_zero(rows, voter)
    ]
    labels = strong_components(casters + 1, edges)
    left = {labels[tail] for tail, head in edges if labels[tail] != labels[head]}
    classes = defaultdict(list)
    for voter, index in number.items():
        if labels[index] not in left:
            classes[labels[index]].append(voter)
    return list(classes.values())


def visits(rows: Rows, voters: list[int], inflow: dict[int, fmpq]) -> list[tuple[int, fmpq]]:
    """For each voter, the multiple of their row that balances what flows in and out."""
    number = {voter: index for index, voter in enumerate(voters)}
    balance = fmpq_mat(len(voters), len(voters))
    for voter, column in number.items():
        for target, odds in _at_order_zero(rows, voter):
            balance[column, column] += odds
            if target in number:
                balance[number[target], column] = -odds
    solution = balance.solve(fmpq_mat([[inflow.get(voter, ZERO)] for voter in voters]))
    return [(voter, solution[index, 0]) for voter, index in number.items()]


def effort_of(rows: Rows, voters: list[int]) -> int:
    """An estimate for `visits`, which cannot be interrupted, in operations on one term."""
    answer_bits = sum(
        max(int(odds.height_bits()) for _, odds in _at_order_zero(rows, voter)) + 8
        for voter in voters
    )
    return len(voters) ** 2 * answer_bits // _BIT_STEPS_PER_OPERATION


def _at_order_zero(rows: Rows, voter: int) -> Iterable[tuple[int, fmpq]]:
    return ((target, odds) for target, (order, odds) in rows[voter].items() if order == 0)
