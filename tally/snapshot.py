"""The frozen document that a closed issue is counted from. Needs no database.

Voters are known by their place in `voters`, which is shuffled for each issue, and options by
their place in `rules.options`.
"""

import json
import zlib
from fractions import Fraction
from typing import Any

import numpy as np

from tally.assigning import MILLION, Network
from tally.methods import Rules

VERSION = 1
Document = dict[str, Any]


def pack(document: Document) -> bytes:
    return zlib.compress(json.dumps(document, sort_keys=True, separators=(",", ":")).encode())


def unpack(stored: bytes | memoryview) -> Document:
    document: Document = json.loads(zlib.decompress(stored))
    return document


def ballot_content(voter: Document) -> Document | None:
    """What a voter cast, or None if they never voted or withdrew."""
    return voter["ballot"]["content"] if voter["ballot"] else None


def network_of(document: Document) -> Network:
    voters = document["voters"]
    edges = [
        (position, delegate, rank, share or 1)
        for position, voter in enumerate(voters)
        if voter["ranking"]
        for delegate, rank, share in voter["ranking"]["delegates"]
    ]
    return Network(
        weight_millionths=np.array(
            [int(Fraction(voter["weight"]) * MILLION) for voter in voters], dtype=np.int64
        ),
        casts=np.array([ballot_content(voter) is not None for voter in voters], dtype=np.bool_),
        edges=np.array(edges, dtype=np.int64).reshape(-1, 4),
    )


def rules_of(document: Document) -> Rules:
    rules = document["rules"]
    return Rules(
        method=rules["method"],
        options=len(rules["options"]),
        seats=rules["seats"],
        threshold=Fraction(rules["threshold"]),
        threshold_inclusive=rules["threshold_inclusive"],
        quorum=Fraction(rules["quorum"]) if rules["quorum"] else None,
        quorum_counts_abstentions=rules["quorum_counts_abstentions"],
        status_quo=rules["status_quo"],
    )
