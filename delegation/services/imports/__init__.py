"""Bring in a roll or delegations from a file: all of it or nothing.

An import reads the file, compares it with the group under the group's lock, and saves the
difference. `import_roll` and `import_delegations` do that in one call; the worker takes a
`PendingImport` through the steps one by one. A bad file raises `FileRefusedError`.
"""

from delegation.services.imports._delegations import DelegationsImport, import_delegations
from delegation.services.imports._reading import MAX_IMPORT_BYTES, FileRefusedError, check_size
from delegation.services.imports._roll import RollImport, import_roll
from delegation.services.imports._steps import PendingImport
from delegation.services.imports._summary import Change, OutdatedPreviewError, Summary

__all__ = [
    "MAX_IMPORT_BYTES",
    "Change",
    "DelegationsImport",
    "FileRefusedError",
    "OutdatedPreviewError",
    "PendingImport",
    "RollImport",
    "Summary",
    "check_size",
    "import_delegations",
    "import_roll",
]
