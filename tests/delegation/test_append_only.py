import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction

from delegation.models import LogEntry
from tally.models import Bundle, Result, Snapshot
from tests.support import build


@pytest.mark.parametrize("model", [LogEntry, Snapshot, Result, Bundle])
def test_the_database_refuses_every_way_to_change_a_final_row(issue, model):
    build.close(issue)
    table, key = model._meta.db_table, model._meta.pk.column
    before = list(model.objects.values())
    statements = [f"UPDATE {table} SET {key} = {key}", f"DELETE FROM {table}"]
    if connection.vendor == "postgresql":
        connection.check_constraints()  # TRUNCATE does not start while any are pending
        statements.append(f"TRUNCATE {table}")
    else:
        statements.append(f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}")

    for statement in statements:
        with (
            pytest.raises(IntegrityError, match="append-only"),
            transaction.atomic(),
            connection.cursor() as cursor,
        ):
            cursor.execute(statement)
    assert list(model.objects.values()) == before != []


@pytest.mark.parametrize("after_a_flush", [False, True])
def test_the_triggers_outlast_the_emptying_of_the_test_database(
    transactional_db, group, after_a_flush
):
    with pytest.raises(IntegrityError):
        LogEntry.objects.update(action="nothing.happened")


def test_there_is_no_django_admin_through_which_to_edit_anything(client_of, admin):
    assert not apps.is_installed("django.contrib.admin")
    assert client_of(admin).get("/admin/").status_code == 404
