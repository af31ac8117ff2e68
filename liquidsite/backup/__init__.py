"""A whole site in one file, which restores on either database and in any later release.

The file is a zip archive of `manifest.json` (the format, the applied migrations, each table's
columns and size), `keys.json`, and `tables/<app>.<model>.jsonl` with one array per row.
Tables are read and written as those migrations describe them, not as today's models do.
"""

from liquidsite.backup._archive import BackupError
from liquidsite.backup._restore import restore
from liquidsite.backup._write import BACKUP_ACTION, back_up

__all__ = ["BACKUP_ACTION", "BackupError", "back_up", "restore"]
