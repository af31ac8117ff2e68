"""The signed header, which a bundle and a proof have in common."""

from collections.abc import Iterator

from tally.recount._report import Report
from tally.sealing.canonical import Document, fingerprint_of
from tally.sealing.signatures import is_signed


def check_header(report: Report, document: Document, fingerprint: str | None) -> None:
    header = document["header"]
    report.facts += [
        ("Issue", header["issue"]["title"]),
        ("Closed", f"{header['issue']['closed_at'][:19].replace('T', ' ')} UTC"),
        ("Fingerprint", fingerprint_of(header)),
    ]
    report.check("signature", _signature_faults(document))
    if fingerprint is not None:
        report.check("fingerprint", pin_faults("fingerprint", fingerprint_of(header), fingerprint))


def pin_faults(name: str, found: str, pinned: str) -> Iterator[str]:
    if found != pinned:
        yield f"The {name} is {found}, not {pinned}."


def _signature_faults(document: Document) -> Iterator[str]:
    if not is_signed("header", document["header"], document["signature"]):
        yield "The header is not signed by the key that it names."
    if document["fingerprint"] != fingerprint_of(document["header"]):
        yield "The stated fingerprint is not that of the header."
