import json
import random
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

from tally.recount import OutOfTimeError, UnreadableError, verify
from tests.support.bundles import as_file, put, signed_anew

KEPT = Path(__file__).parents[2] / "cases/bundles/version-1"
BUNDLE = (KEPT / "exact.json").read_bytes()


def paths_in(value, prefix=""):
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    for key, part in parts:
        yield f"{prefix}{key}"
        if isinstance(part, dict | list):
            yield from paths_in(part, f"{prefix}{key}/")


@pytest.mark.parametrize("path", sorted(KEPT.glob("*.json")), ids=lambda path: path.name)
def test_every_file_of_version_1_still_verifies_and_fits_the_published_schema(path):
    schema = json.loads(files("tally.recount").joinpath("schema-1.json").read_bytes())
    jsonschema.Draft202012Validator(schema).validate(json.loads(path.read_bytes()))

    assert verify(path.read_bytes()).holds


def test_the_kept_receipts_and_log_still_match_the_kept_bundle_and_proof():
    receipts = [path.read_bytes() for path in KEPT.glob("receipt-*.json")]
    log = (KEPT / "log.json").read_bytes()

    for content in (BUNDLE, (KEPT / "proof.json").read_bytes()):
        checks = verify(content, receipts=receipts, log=log).checks
        assert (checks["receipts"], checks["log"]) == ([], [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_file_that_was_indented_and_saved_anew_still_verifies(encoding):
    text = json.dumps(json.loads(BUNDLE), indent=4, ensure_ascii=False).replace("\n", "\r\n")

    assert verify(text.encode(encoding)).holds


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b" \n", "empty"),
        (b"<!DOCTYPE html>", "not JSON"),
        (BUNDLE[:900], "cut short: see line"),
        (BUNDLE.decode().encode("cp1252"), "is not UTF-8"),
        (b"[]", "not a Liquidsite bundle"),
        (b'{"format": []}', "not a Liquidsite bundle"),
        (b"[" * 200_000, "nested too deeply"),
        (b'{"version": ' + b"9" * 100_000 + b"}", "too long"),
        (b'{"version": 1e999999}', "plain integer"),
        (b'{"version": NaN}', "plain integer"),
        (BUNDLE.replace(b'"count":', b'"count":{},"count":'), "same key twice"),
        (BUNDLE.replace(b'"version":1,', b'"version":2,', 1), "needs a later release"),
        (BUNDLE.replace(b'"title":"', b'"title":"\\ud800'), "no bundle can hold"),
        (BUNDLE.replace(b'"weight":"1"', b'"weight":"1/0"'), r"schema at /voters/\d+/weight"),
        (BUNDLE.replace(b'"count":', b'"extra":1,"count":'), "'extra' was unexpected"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_file_is_refused_with_its_cause(content, words):
    with pytest.raises(UnreadableError, match=words):
        verify(content)


@pytest.mark.parametrize("name", ["exact.json", "bounded.json", "proof.json", "log.json"])
def test_no_wrong_value_anywhere_crashes_the_recount(name):
    original, dice = (KEPT / name).read_bytes(), random.Random(name)
    values = [None, 0, 1, 3, -1, 199, 2**53 - 1, "0", "7/2", "f" * 64, True, [], [[0, "0"]], {}]
    paths, outcomes = list(paths_in(json.loads(original))), set()
    for _ in range(500):
        document = json.loads(original)
        put(document, dice.choice(paths), dice.choice(values))
        try:
            outcomes.add(verify(as_file(document)).holds)
            if "count" in document:
                verify(signed_anew(document))
        except UnreadableError:
            outcomes.add("unreadable")

    assert outcomes >= {False, "unreadable"}


def test_the_recount_stops_when_its_time_is_up():
    with pytest.raises(OutOfTimeError):
        verify(BUNDLE, seconds=-1)
