from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from django.utils.translation import gettext as _

from delegation.files._problems import FileError, Problem

MEBIBYTE = 2**20
MAX_BYTES = 256 * MEBIBYTE


@dataclass(frozen=True)
class Source:
    """Something to read. The name is only for messages: the content decides the format."""

    name: str
    data: bytes = field(repr=False)

    @classmethod
    def from_path(cls, path: str | Path, *, limit: int = MAX_BYTES) -> Self:
        try:
            refuse_if_too_large(str(path), Path(path).stat().st_size, limit)
            with Path(path).open("rb") as file:
                return cls(str(path), file.read(limit + 1))  # A pipe has no size to check.
        except OSError as error:
            message = _("The file cannot be opened: %(cause)s.") % {"cause": error.strerror}
            raise FileError(str(path), [Problem(None, message)]) from error

    @classmethod
    def from_text(cls, text: str) -> Self:
        return cls(_("Pasted text"), text.encode(errors="replace"))


def refuse_if_too_large(name: str, size: int, limit: int = MAX_BYTES) -> None:
    if size > limit:
        message = _("The file is larger than the limit of %(limit)d MiB.")
        raise FileError(name, [Problem(None, message % {"limit": limit // MEBIBYTE})])
