"""A migration step that makes the database itself refuse to change or delete a table's rows.

SQLite drops a table's triggers when a migration rebuilds the table. Such a migration must apply
this step again; a test notices if it does not.
"""

from collections.abc import Iterator, Sequence

from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState


class MakeAppendOnly(Operation):
    def __init__(self, table: str, *, keys: Sequence[Sequence[str]]) -> None:
        """`keys` are the table's unique sets of columns."""
        self.table, self.keys = table, keys

    def describe(self) -> str:
        return f"Refuse updates and deletes of {self.table}"

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        pass

    def database_forwards(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        from_state: ProjectState,
        to_state: ProjectState,
    ) -> None:
        self.database_backwards(app_label, schema_editor, to_state, from_state)
        on_postgresql = schema_editor.connection.vendor == "postgresql"
        for statement in self._postgresql() if on_postgresql else self._sqlite():
            schema_editor.execute(statement, params=None)

    def database_backwards(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        from_state: ProjectState,
        to_state: ProjectState,
    ) -> None:
        if schema_editor.connection.vendor == "postgresql":
            schema_editor.execute(f"DROP FUNCTION IF EXISTS {self.table}_refuse CASCADE")
        else:
            for event in self._sqlite_events():
                schema_editor.execute(f"DROP TRIGGER IF EXISTS {self.table}_no_{event}")

    def _postgresql(self) -> Iterator[str]:
        table = self.table
        yield (
            f"CREATE FUNCTION {table}_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            f"RAISE integrity_constraint_violation USING MESSAGE = '{table} is append-only'; END $$"
        )
        for event, each in (("update", "ROW"), ("delete", "ROW"), ("truncate", "STATEMENT")):
            yield (
                f"CREATE TRIGGER {table}_no_{event} BEFORE {event} ON {table} "
                f"FOR EACH {each} EXECUTE FUNCTION {table}_refuse()"
            )

    def _sqlite(self) -> Iterator[str]:
        for event, condition in self._sqlite_events().items():
            yield (
                f"CREATE TRIGGER {self.table}_no_{event} BEFORE {event} ON {self.table} "
                f"WHEN {condition} BEGIN SELECT RAISE(ABORT, '{self.table} is append-only'); END"
            )

    def _sqlite_events(self) -> dict[str, str]:
        # INSERT OR REPLACE deletes the row in its way without firing any trigger for that.
        clashes = " OR ".join(
            f"EXISTS (SELECT 1 FROM {self.table} WHERE "
            + " AND ".join(f"{column} IS NEW.{column}" for column in key)
            + ")"
            for key in self.keys
        )
        return {"update": "1", "delete": "1", "insert": clashes}
