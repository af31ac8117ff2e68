from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from liquidsite.backup import BackupError, restore


class Command(BaseCommand):
    help = "Restore a backup into an empty database, and its keys into the data directory."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            rows = restore(file)
        except BackupError as error:
            raise CommandError(str(error), returncode=2) from error
        except OSError as error:
            message = f"Cannot use {error.filename or file}: {error.strerror}."
            raise CommandError(message, returncode=2) from error
        self.stdout.write(f"Restored {rows:,} rows. The data directory is {settings.DATA_DIR}.")
