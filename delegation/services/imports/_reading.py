from collections.abc import Callable
from typing import TypeVar

from delegation.errors import InvalidError
from delegation.files import FileError, Source, refuse_if_too_large

T = TypeVar("T")

MAX_IMPORT_BYTES = 64 * 2**20


class FileRefusedError(InvalidError):
    """The message names the file, and each problem's line and cause."""

    def __init__(self, error: FileError) -> None:
        super().__init__(str(error), field="file")
        self.problems = error.problems
        self.truncated = error.truncated


def check_size(file_name: str, size: int) -> None:
    try:
        refuse_if_too_large(file_name, size, MAX_IMPORT_BYTES)
    except FileError as error:
        raise FileRefusedError(error) from error


def read(reader: Callable[[Source], T], file_name: str, content: bytes) -> T:
    check_size(file_name, len(content))
    try:
        return reader(Source(file_name, content))
    except FileError as error:
        raise FileRefusedError(error) from error
