"""From bytes to text. The only encoding ever guessed is Windows-1252, and only if it reads well."""

import codecs
import re

from django.utils.translation import gettext as _

from delegation.files._problems import UnreadableError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Begins like UTF-16's mark, so it comes first.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
CONTROL_CHARACTERS = [chr(code) for code in range(32) if chr(code) not in "\t\n\v\f\r"]

# What other code pages look like when they are taken for Windows-1252.
GARBLED = re.compile(
    r"""
    \ufffd                                 # a byte that it does not define
    | [À-ÿ]{4}                             # a word in Cyrillic, Greek, Hebrew or Arabic
    | [a-zß-ÿ][À-ÖØ-ÞŠŒŽŸ]                 # a capital inside a word
    | [A-Z][À-ÖØ-ÞŠŒŽŸ][a-z]               # or as its second letter
    | [^\W\d]{3}³                          # Polish ł at a word's end, unlike m³
    | [ÂÃ][^\x00-\x7fÀ-ÿ]                  # UTF-8
    | [^\W\d][‚ƒ„†‡ˆ‰‹˜¡-©«¬¯±µ¶¸¹¼-¿×÷]    # a symbol after a letter,
    | [ƒ†‡ˆ‰˜¢-¦¨¬¯²³¶¸¹¼-¾×÷][^\W\d]      # before one,
    | [^\W\d][‘“”•™®›»][^\W\d]             # or between two
    """,
    re.VERBOSE,
)


def decode(data: bytes) -> str:
    """The text, with every line ending as a line feed."""
    if encoding := _evident_encoding(data):
        try:
            text = _tidy(data.decode(encoding))
        except UnicodeDecodeError as error:
            before = _tidy(data[: error.start].decode(encoding, errors="replace"))
            raise _unknown_encoding(before) from error
    else:
        try:
            text = _tidy(data.decode("utf-8"))
        except UnicodeDecodeError:
            text = _tidy(data.decode("cp1252", errors="replace"))
            if "\0" not in text and (garbled := GARBLED.search(text)):
                raise _unknown_encoding(text[: garbled.start()]) from None

    if found := [at for char in CONTROL_CHARACTERS if (at := text.find(char)) >= 0]:
        message = _(
            "There are control characters here, so this is not plain text. "
            "Remove them, or save the list as XLSX or CSV."
        )
        raise UnreadableError(message, text.count("\n", 0, min(found)) + 1)
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of mostly Latin text is zero.
    head = data[:200]
    if head[1::2].count(0) > len(head) / 4 > head[::2].count(0):
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 4 > head[1::2].count(0):
        return "utf-16-be"
    return None


def _tidy(text: str) -> str:
    text = text.replace("\ufeff", "").removesuffix("\x1a")  # Marks of a file's start and end.
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _unknown_encoding(before: str) -> UnreadableError:
    message = _("Some letters are in an unknown encoding. Save the file as “CSV UTF-8” or XLSX.")
    return UnreadableError(message, before.count("\n") + 1)
