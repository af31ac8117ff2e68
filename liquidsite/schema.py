"""How far the database has been migrated."""

from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder

Migration = tuple[str, str]  # an app's label, and a migration's name


def applied_migrations() -> set[Migration]:
    try:
        return set(MigrationRecorder(connection).applied_migrations())
    except OperationalError as error:
        raise CommandError(f"Cannot use the database: {error}", returncode=2) from error


def migrate_if_empty() -> None:
    """A database in use is never upgraded as a side effect: its operator may want a backup."""
    if not applied_migrations():
        call_command("migrate", interactive=False, verbosity=0)
