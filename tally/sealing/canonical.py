"""One way to write each value, and one way to hash it."""

import hashlib
import json
from datetime import UTC, datetime
from typing import Any

Document = dict[str, Any]

VERSION = 1
BUNDLE, PROOF, RECEIPT, LOG = (
    f"liquidsite-{kind}" for kind in ("bundle", "proof", "receipt", "log")
)

# With no floats and only ASCII keys, this is the JSON Canonicalization Scheme (RFC 8785).
canonical = json.JSONEncoder(
    sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False, check_circular=False
).encode


def instant_text(instant: datetime) -> str:
    """One width and one zone, so that instants compare as text."""
    return f"{instant.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%f}Z"


def message(purpose: str, *words: str | int) -> bytes:
    """What gets hashed or signed. The purpose keeps one kind of value from passing for another."""
    return f"liquidsite-{VERSION} {purpose} {' '.join(map(str, words))}".encode()


def digest(purpose: str, *words: str | int) -> str:
    return hashlib.sha256(message(purpose, *words)).hexdigest()


def fingerprint_of(header: Document) -> str:
    return digest("header", canonical(header))
