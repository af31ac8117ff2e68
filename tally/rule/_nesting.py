"""Fulkerson's algorithm, one closed set at a time, for sets that nest too deep for rounds.

A depth-first search along tight edges keeps the strong components of its path on a stack. If it
meets a node that reaches a caster, so does the whole stack. If the top component runs out of
edges, it is closed: it becomes one node, whose dual rises, and the search goes on from there.
"""

import heapq
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ._arrays import Indices, Mask


@dataclass
class Forest:
    """The laminar family while it grows."""

    size: int
    # By node, with room for the sets to come.
    parent: Indices
    dual: Indices
    # By edge, or -1: the node that it exits, and the sibling at which it arrives.
    owner: Indices
    target: Indices


class Unresolved(NamedTuple):
    """The contracted graph that is still to do. Tails and heads are positions in `nodes`."""

    nodes: Indices
    resolved: Mask
    edges: Indices
    tails: Indices
    heads: Indices
    slack: Indices


def contract_one_by_one(forest: Forest, rest: Unresolved) -> None:
    if len(rest.edges) == 0:
        return
    search = _Search(rest)
    for start in np.flatnonzero(~rest.resolved).tolist():
        search.resolve(start)

    sets = np.arange(forest.size, forest.size + len(search.parent) - len(rest.nodes))
    forest.size += len(sets)
    nodes = np.concatenate((rest.nodes, sets))
    forest.parent[nodes] = nodes[search.parent]
    forest.dual[nodes] += np.array(search.dual, dtype=np.int32)
    owner, target = np.array(search.owner), np.array(search.target)
    forest.owner[rest.edges[owner >= 0]] = nodes[owner[owner >= 0]]
    forest.target[rest.edges[target >= 0]] = nodes[target[target >= 0]]


class _Search:
    def __init__(self, rest: Unresolved) -> None:
        size, count = len(rest.nodes), len(rest.edges)
        self.heads: list[int] = rest.heads.tolist()
        self.resolved: list[bool] = rest.resolved.tolist()
        self.parent = list(range(size))
        self.outer = list(range(size))  # `parent`, with shortcuts
        self.dual = [0] * size
        self.owner = [-1] * count
        self.target = [-1] * count
        self.exits: dict[int, list[int]] = {}
        # A heap entry is (slack + offset) * count + edge, so a rising dual changes one offset.
        self.count = count
        self.offset = [0] * size
        self.heaps: list[list[int]] = [[] for _ in range(size)]
        entries = rest.slack.astype(np.int64) * count + np.arange(count)
        order = np.argsort(entries)
        for tail, entry in zip(rest.tails[order].tolist(), entries[order].tolist(), strict=True):
            self.heaps[tail].append(entry)

    def resolve(self, start: int) -> None:
        """Contract closed sets until `start` reaches a caster."""
        stack: list[int] = []
        position: dict[int, int] = {}
        components: list[tuple[int, int]] = []  # where each begins on `stack` and on `unexplored`
        unexplored: list[int] = []
        node = self._outermost(start)
        while not self.resolved[node]:
            if node in position:
                while components[-1][0] > position[node]:
                    components.pop()
            else:
                position[node] = len(stack)
                components.append((len(stack), len(unexplored)))
                stack.append(node)
                unexplored += self._raise_dual(node)
            if len(unexplored) > components[-1][1]:
                node = self._outermost(self.heads[unexplored.pop()])
            else:
                first = components.pop()[0]
                node = self._contract(stack[first:])
                del stack[first:]
        for node in stack:
            self.resolved[node] = True

    def _outermost(self, node: int) -> int:
        outer = self.outer
        while outer[node] != node:
            outer[node] = outer[outer[node]]
            node = outer[node]
        return node

    def _raise_dual(self, node: int) -> list[int]:
        """Make the node's cheapest ways out tight, and return them."""
        heap, level = self.heaps[node], 0
        exits: list[int] = []
        while heap and (not exits or heap[0] // self.count == level):
            level, edge = divmod(heapq.heappop(heap), self.count)
            if self._outermost(self.heads[edge]) != node:
                exits.append(edge)
                self.owner[edge] = node
        self.dual[node] = level - self.offset[node]
        self.offset[node] = level
        self.exits[node] = exits
        return exits

    def _contract(self, children: list[int]) -> int:
        node = len(self.parent)
        for child in children:
            for edge in self.exits.pop(child):
                self.target[edge] = self._outermost(self.heads[edge])
        largest = max(children, key=lambda child: len(self.heaps[child]))
        heap, offset = self.heaps[largest], self.offset[largest]
        for child in children:
            self.parent[child] = self.outer[child] = node
            if child != largest:
                shift = (offset - self.offset[child]) * self.count
                for entry in self.heaps[child]:
                    heapq.heappush(heap, entry + shift)
                self.heaps[child].clear()
        self.parent.append(node)
        self.outer.append(node)
        self.resolved.append(False)
        self.dual.append(0)
        self.heaps.append(heap)
        self.offset.append(offset)
        return node
