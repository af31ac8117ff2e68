"""Whether what a receipt acknowledges is what the snapshot holds for its voter."""

from collections.abc import Iterator

from tally.recount._report import Report
from tally.sealing.canonical import Document
from tally.sealing.commitments import ballot_commitment, link_of, seal_of, tag_of
from tally.sealing.signatures import is_signed


def title_of(receipt: Document) -> str:
    what = "ballot" if receipt["subject"] == "ballot" else f"{receipt['scope']} ranking"
    return f"{what} number {receipt['sequence']}{' (a withdrawal)' * receipt['withdrawn']}"


def signature_faults(receipt: Document) -> Iterator[str]:
    signed = {key: value for key, value in receipt.items() if key != "signature"}
    if not is_signed("receipt", signed, receipt["signature"]):
        yield f"The receipt for {title_of(receipt)} is not signed by the key that it names."


def check_receipts(
    report: Report,
    receipts: list[Document],
    header: Document,
    entries: list[Document],
    *,
    missing: str,
) -> None:
    """Of several receipts for one thing, the last that bears on the issue must be in it."""
    last: dict[tuple[str, ...], list[Document]] = {}
    for receipt in sorted(receipts, key=lambda receipt: receipt["sequence"]):
        faults = [*signature_faults(receipt), *_relevance_faults(receipt, header)]
        if report.check("receipts", faults):
            thing = receipt["holder"], receipt["subject"], receipt["scope"]
            same = [each for each in last.get(thing, ()) if each["sequence"] == receipt["sequence"]]
            last[thing] = same if receipt in same else [*same, receipt]

    by_tag = {entry["tag"]: entry for entry in entries} if last else {}
    for receipt in (receipt for each in last.values() for receipt in each):
        link = link_of(header["issue"]["uid"], receipt["holder"])
        entry = by_tag.get(tag_of(link, receipt["member"]))
        if entry is None:
            report.check("receipts", [f"The receipt for {title_of(receipt)} {missing}."])
        elif report.check("receipts", _entry_faults(receipt, entry, link)):
            report.facts.append(("Receipt", f"{title_of(receipt)} is in the snapshot"))


def _relevance_faults(receipt: Document, header: Document) -> Iterator[str]:
    issue, the_receipt = header["issue"], f"The receipt for {title_of(receipt)}"
    if receipt["key"] != header["key"]:
        yield f"{the_receipt} is signed by another key than this result."
    elif receipt["scope_id"] != issue["scopes"][receipt["scope"]]:
        yield f"{the_receipt} belongs to another {receipt['scope']}."
    elif receipt["subject"] == "ranking" and not header["rules"]["allows_delegation"]:
        yield f"{the_receipt} has no bearing on this issue, which allows no delegation."
    elif receipt["at"] >= issue["opened_at" if receipt["imported"] else "closed_at"]:
        yield f"{the_receipt} is too recent to bear on this issue. Use the one before it."


def _entry_faults(receipt: Document, entry: Document, link: str) -> Iterator[str]:
    is_ballot = receipt["subject"] == "ballot"
    held = entry["ballot"] if is_ballot else entry["seals"].get(receipt["scope"])
    signed_for = f"The site signed for {title_of(receipt)}"
    if held is None or held["sequence"] < receipt["sequence"]:
        instead = "none" if held is None else f"only number {held['sequence']}"
        yield f"DROPPED: {signed_for}, but the snapshot holds {instead}."
        return

    if is_ballot:
        withdrawn = held["content"] is None
        matches = ballot_commitment(held["salt"], held["content"]) == receipt["commitment"]
    else:
        withdrawn = held["state"] == "withdrawn"
        matches = held["seal"] == seal_of(link, receipt["commitment"])
    if held["sequence"] > receipt["sequence"]:
        yield (
            f"{'WITHDRAWN' if withdrawn else 'REPLACED'}: {signed_for}, and the snapshot holds the "
            f"later number {held['sequence']}. If that is yours, check with its receipt."
        )
    elif not matches or withdrawn != receipt["withdrawn"]:
        yield f"ALTERED: {signed_for}, but the snapshot holds something else under that number."
