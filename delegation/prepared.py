"""Queries that are built and compiled once.

For a lookup by index, the ORM's own work takes several times as long as the database's. That
limits the rate of votes, so the few queries that every vote or page needs are prepared.
"""

from collections.abc import Callable
from copy import copy
from datetime import datetime
from functools import cache, wraps
from typing import Any, TypeVar, TypeVarTuple

from django.db import connection, models
from django.db.models import Expression, QuerySet

Row = TypeVar("Row")
Values = TypeVarTuple("Values")

_FIELDS: dict[type, "models.Field[Any, Any]"] = {
    int: models.BigIntegerField(),
    str: models.TextField(),
    datetime: models.DateTimeField(),
}


class _Slot(Expression):
    """Stands for an argument, and is left among the compiled query's parameters."""

    def __init__(self, index: int, kind: type) -> None:
        super().__init__(output_field=_FIELDS[kind])
        self.index = index

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return "%s", (self,)

    def filled_from(self, values: tuple[Any, ...]) -> Any:
        return self.output_field.get_db_prep_value(values[self.index], connection)


def prepared(build: Callable[[*Values], QuerySet[Any, Row]]) -> Callable[[*Values], list[Row]]:
    """Make `f(*values)` give `list(build(*values))`.

    `build` is called once, with stand-ins. So it may only compare fields with its arguments: it
    must not branch on them, nor read the clock or anything else that changes.
    """

    @cache
    def compiled(*kinds: type) -> tuple[QuerySet[Any, Row], Any, str, tuple[Any, ...]]:
        slots: Any = [_Slot(index, kind) for index, kind in enumerate(kinds)]
        template = build(*slots)
        compiler = template.query.get_compiler(connection=connection)
        sql, parameters = compiler.as_sql()
        return template, compiler, sql, tuple(parameters)

    @wraps(build)
    def run(*values: *Values) -> list[Row]:
        if not all(map(_fits_a_slot, values)):
            return list(build(*values))
        template, first_compiler, sql, parameters = compiled(*map(type, values))
        filled = [each.filled_from(values) if type(each) is _Slot else each for each in parameters]
        compiler, rows = copy(first_compiler), template.all()
        compiler.as_sql = lambda: (sql, filled)
        vars(rows.query)["get_compiler"] = lambda *_, **__: compiler
        return list(rows)

    return run


def first(rows: list[Row]) -> Row | None:
    return rows[0] if rows else None


def _fits_a_slot(value: object) -> bool:
    return value.bit_length() < 64 if type(value) is int else type(value) in _FIELDS
