"""`liquidsite resolve` as a whole process, against reading its input and one pass over it."""

import csv
import json
import os
import subprocess
import sys
import time
from collections import deque
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from tests.benchmarks.models import spatial

MANAGE = Path(__file__).parents[2] / "manage.py"
ROUNDS = 3


class Figures(NamedTuple):
    """The best of three rounds, in seconds of CPU time."""

    seconds: float
    reading: float
    floor: float
    peak_gib: float

    @property
    def ratio(self):
        return self.seconds / (self.reading + self.floor)


def measure(size=1_000_000):
    sample = spatial(size)
    with TemporaryDirectory() as folder:
        files = _write(sample, Path(folder))
        rounds = [_round(sample, *files) for _ in range(ROUNDS)]
    seconds, reading, floor, peaks = zip(*rounds, strict=True)
    return Figures(min(seconds), min(reading), min(floor), max(peaks))


def _write(sample, folder):
    delegations, voters = folder / "delegations.csv", folder / "voters.csv"
    rows = zip(*(column.tolist() for column in sample[1:4]), strict=True)
    with delegations.open("w") as file:
        file.write("voter,delegate,rank\n")
        file.writelines(f"v{voter},v{delegate},{rank}\n" for voter, delegate, rank in rows)
    with voters.open("w") as file:
        file.write("voter,casts\n")
        file.writelines(
            f"v{v},{'yes' if casts else 'no'}\n" for v, casts in enumerate(sample.casts)
        )
    return delegations, voters


def _round(sample, delegations, voters):
    size = len(sample.casts)
    started = time.process_time()
    for path in (delegations, voters):
        with path.open(newline="") as file:
            deque(csv.reader(file), maxlen=0)
    read = time.process_time()
    graph = csr_array((sample.ranks, (sample.voters, sample.delegates)), shape=(size, size))
    connected_components(graph, connection="strong")
    passed = time.process_time()

    command = [sys.executable, MANAGE, "resolve", delegations, "--voters", voters, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _pid, status, usage = os.wait4(process.pid, 0)

    assert status == 0
    answer = json.loads(output)
    assert answer["exact"]
    assert len(answer["weights"]) == np.count_nonzero(sample.casts)
    assert sum(map(Fraction, answer["weights"].values())) + len(answer["isolated"]) == size
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Figures(usage.ru_utime + usage.ru_stime, read - started, passed - read, peak / 2**30)
