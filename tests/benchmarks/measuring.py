"""CPU time and memory, and the baselines that the rule is compared with."""

import gc
import math
import time
import tracemalloc

import networkx
import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import bicgstab

ROUNDS = 3
#: A measurement is not repeated once it has used this many seconds.
PATIENCE = 4


def timed(function):
    """The least CPU time of a few calls, in seconds, and the last call's result."""
    times = []
    while len(times) < ROUNDS and sum(times) < PATIENCE:
        gc.collect()
        started = time.process_time()
        result = function()
        times.append(time.process_time() - started)
    return min(times), result


def peak_bytes(function):
    """The most that Python and NumPy hold at once. FLINT's own memory is not seen."""
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def floor(sample):
    """Seconds to build the sparse matrix and make one strong-components pass."""
    shape = (len(sample.casts),) * 2

    def one_pass():
        graph = csr_array((sample.ranks, (sample.voters, sample.delegates)), shape=shape)
        return connected_components(graph, connection="strong")

    return timed(one_pass)[0]


def plain_solve(sample):
    """Seconds for one BiCGSTAB solve in doubles, to 1e-12, of a sample with only first choices."""
    size = len(sample.casts)
    voters, delegates = (column[~sample.casts[sample.voters]] for column in sample[1:3])
    chances = 1 / np.bincount(voters)[voters]
    matrix = eye_array(size) - csr_array((chances, (delegates, voters)), shape=(size, size))
    matrix = matrix.tocsr()
    seconds, (_, failed) = timed(lambda: bicgstab(matrix, np.ones(size), rtol=1e-12))
    assert not failed
    return seconds


def networkx_branching(sample):
    """Seconds for NetworkX to find one cheapest branching, and its total rank."""
    graph = networkx.DiGraph()
    graph.add_edges_from((("root", s) for s in np.flatnonzero(sample.casts).tolist()), weight=0)
    edges = zip(*(column.tolist() for column in sample[1:4]), strict=True)
    graph.add_weighted_edges_from((v, u, rank) for u, v, rank in edges if not sample.casts[u])
    graph = graph.subgraph({"root", *networkx.descendants(graph, "root")}).copy()
    seconds, tree = timed(lambda: networkx.minimum_spanning_arborescence(graph))
    return seconds, math.floor(tree.size(weight="weight"))
