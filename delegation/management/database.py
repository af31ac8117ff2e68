from django.core.management.base import CommandError
from django.db import OperationalError, connection

from delegation.models import Group


def require_database() -> None:
    """For commands that work on a site's data. With other settings they would find none."""
    try:
        tables = connection.introspection.table_names()
    except OperationalError as error:
        raise CommandError(f"Cannot use the database: {error}", returncode=2) from error
    if Group._meta.db_table not in tables:
        raise CommandError(
            f"The database {connection.settings_dict['NAME']} is not set up. "
            "Run `liquidsite serve` or `liquidsite migrate` first.",
            returncode=2,
        )
