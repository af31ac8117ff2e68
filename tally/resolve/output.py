"""A resolution as JSON for programs, or as tables for people."""

import json
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from tally.resolve.resolution import Resolution
from tally.rule import fraction_to_text

DECIMALS = 6
LONGEST_FRACTION = 40
WIDEST_COLUMN = 40


def as_json(resolution: Resolution) -> str:
    document = {
        "exact": not resolution.error_bound,
        "error_bound": fraction_to_text(resolution.error_bound),
        "cost": resolution.cost,
        "weights": _as_text(resolution.weights),
        "isolated": resolution.isolated,
    }
    if resolution.representatives is not None:
        document["representatives"] = {
            voter: _as_text(shares) for voter, shares in resolution.representatives.items()
        }
    return json.dumps(document)


def as_tables(resolution: Resolution) -> str:
    exact = not resolution.error_bound
    sections = []
    if resolution.weights:
        sections.append(_table(["Caster", "Weight"], list(_amounts(resolution.weights, exact))))
    if resolution.representatives:
        rows = [
            (voter, *cells)
            for voter, shares in resolution.representatives.items()
            for cells in _amounts(shares, exact)
        ]
        sections.append(_table(["Voter", "Representative", "Share"], rows))
    if resolution.isolated:
        sections.append("\n".join(["Isolated (no path to a caster)", *resolution.isolated]))
    return "\n\n".join([*sections, _summary(resolution)])


def _as_text(amounts: Mapping[str, Fraction]) -> dict[str, str]:
    return {name: fraction_to_text(amount) for name, amount in amounts.items()}


def _summary(resolution: Resolution) -> str:
    casting, isolated = len(resolution.weights), len(resolution.isolated)
    represented = resolution.voters - casting - isolated
    accuracy = "The result is exact."
    if resolution.error_bound:
        bound = _power_of_ten_above(resolution.error_bound)
        accuracy = f"The result is not exact. Before rounding, its proved error is at most {bound}."
    return (
        f"Voters: {resolution.voters:,} ({casting:,} casting, {represented:,} represented, "
        f"{isolated:,} isolated)\n"
        f"Total rank of a cheapest branching: {resolution.cost:,}\n{accuracy}"
    )


def _amounts(amounts: Mapping[str, Fraction], exact: bool) -> Iterator[tuple[str, ...]]:
    """The largest first: each as a decimal and, if that is rounded, as a fraction too."""
    scaled = {name: _scaled(amount) for name, amount in amounts.items()}
    for name in sorted(scaled, key=lambda name: -scaled[name][0]):
        rounded, unchanged = scaled[name]
        whole, part = divmod(rounded, 10**DECIMALS)
        decimal = f"{whole}.{part:0{DECIMALS}}"
        if exact and unchanged:
            yield name, decimal.rstrip("0").removesuffix(".")
            continue
        text = f"~{decimal}" if rounded else f"<{10**-DECIMALS:f}"
        if exact and len(fraction := fraction_to_text(amounts[name])) <= LONGEST_FRACTION:
            text += f" ({fraction})"
        yield name, text


def _scaled(amount: Fraction) -> tuple[int, bool]:
    """The amount in millionths, rounded, and whether the rounding lost nothing."""
    quotient, rest = divmod(amount.numerator * 10**DECIMALS, amount.denominator)
    return quotient + (2 * rest >= amount.denominator), not rest


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, *rows]
    widths = [min(max(map(len, column)), WIDEST_COLUMN) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _power_of_ten_above(bound: Fraction) -> str:
    exponent = len(fraction_to_text(bound.denominator // bound.numerator)) - 1
    return f"1e-{exponent}" if bound < 1 else fraction_to_text(bound)
