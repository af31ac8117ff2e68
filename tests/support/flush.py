"""Let Django empty the test database, whose triggers otherwise refuse that for good reason."""

from contextlib import contextmanager

import pytest
from django.db import connection, transaction
from django.db.backends.base.operations import BaseDatabaseOperations


@contextmanager
def triggers_lifted():
    """What somebody who owns the database can do."""
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            cursor.execute(
                "SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass), "
                "pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal"
            )
        else:
            cursor.execute(
                "SELECT 'DROP TRIGGER ' || name, sql FROM sqlite_master WHERE type = 'trigger'"
            )
        triggers = cursor.fetchall()
        for drop, _ in triggers:
            cursor.execute(drop)
        yield
        for _, create in triggers:
            cursor.execute(create)


@pytest.fixture(autouse=True, scope="session")
def _flush_past_the_triggers():
    flush = BaseDatabaseOperations.execute_sql_flush
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(BaseDatabaseOperations, "execute_sql_flush", triggers_lifted()(flush))
        yield
