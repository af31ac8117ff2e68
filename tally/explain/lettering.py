"""Fit a name into a box. SVG does not wrap text, and the server cannot measure the font."""

import unicodedata

_ELLIPSIS = "…"


def width_of(text: str) -> int:
    """A generous estimate for 13-pixel type."""
    return sum(_width(character) for character in text)


def wrapped(text: str, width: float, max_lines: int = 2) -> list[str]:
    lines: list[str] = []
    for word in text.replace("-", "- ").split():
        gap = "" if lines and lines[-1].endswith("-") else " "
        if lines and (len(lines) == max_lines or width_of(lines[-1] + gap + word) <= width):
            lines[-1] += gap + word
        else:
            lines.append(word)
    return [_clipped(line, width) for line in lines]


def _clipped(line: str, width: float) -> str:
    if width_of(line) <= width:
        return line
    while line and width_of(line + _ELLIPSIS) > width:
        line = line[:-1]
    return line.rstrip() + _ELLIPSIS


def _width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    if character in "MWmw…" or unicodedata.east_asian_width(character) in "WF":
        return 13
    if character in " .,'’-Iijlftr":
        return 5
    return 10 if character.isupper() else 8
