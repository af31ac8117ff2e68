"""Locks, the clock and consistent reads, alike on SQLite and PostgreSQL.

Take locks in this order: groups (by id), the voter, issue rows (by id), the log.
SQLite needs none of them: each of its transactions begins by taking the one write lock.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import IntEnum
from typing import Any, cast

import numpy as np
from django.core.exceptions import EmptyResultSet
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone
from numpy.typing import NDArray


class Lock(IntEnum):
    GROUP = 1
    VOTER = 2
    LOG = 3
    TALLY = 4
    MAIL = 5
    PREVIEW = 6
    ROW = 7
    RECOUNT = 8


_claims_in_this_process: dict[int, int] = {}


def lock(kind: Lock, key: int, *, shared: bool = False) -> None:
    """Wait for a lock, and hold it until the transaction ends."""
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("A lock needs a transaction.")
    if _is_postgresql():
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        _select(f"{function}(%s)", _lock_number(kind, key))


def lock_group(group_id: int, *, shared: bool = False) -> datetime:
    """Take the group's lock, then read the clock.

    Voters share the lock and organizers' acts hold it alone. So every write is stamped either
    before a close and committed by then, or after it.
    """
    lock(Lock.GROUP, group_id, shared=shared)
    return now()


def now() -> datetime:
    """The database's time, which all web processes and workers agree on."""
    if _is_postgresql():
        return cast(datetime, _select("clock_timestamp()"))
    return timezone.now()  # SQLite runs in this process, and its own clock is coarser


@contextmanager
def claim(kind: Lock, key: int) -> Iterator[bool]:
    """Try to be the only one at a job, outside any transaction. A crash gives the claim up."""
    number = _lock_number(kind, key)
    if _is_postgresql():
        claimed = bool(_select("pg_try_advisory_lock(%s)", number))
    else:
        thread = threading.get_ident()
        claimed = _claims_in_this_process.setdefault(number, thread) == thread
    try:
        yield claimed
    finally:
        if claimed and _is_postgresql():
            _select("pg_advisory_unlock(%s)", number)
        elif claimed:
            del _claims_in_this_process[number]


@contextmanager
def consistent_read() -> Iterator[None]:
    """Let several queries see one state of the database, without holding up writers."""
    if connection.in_atomic_block:
        yield
        return
    with connection.cursor() as cursor:
        isolation = "ISOLATION LEVEL REPEATABLE READ READ ONLY" if _is_postgresql() else "DEFERRED"
        cursor.execute(f"BEGIN {isolation}")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def integer_rows(rows: QuerySet[Any, Any]) -> NDArray[np.int64]:
    """A `values_list` of whole numbers, none null, as an array with its rows in no set order.

    The database joins them into one text, which spares a Python object for each number.
    """
    width = len(rows.query.selected or ())
    try:
        select, parameters = rows.order_by().query.sql_with_params()
    except EmptyResultSet:
        return np.empty((0, width), dtype=np.int64)
    columns = [f"c{index}" for index in range(width)]
    row = " || ',' || ".join(f"CAST({column} AS text)" for column in columns)
    join = "string_agg" if _is_postgresql() else "group_concat"
    with connection.cursor() as cursor:
        cursor.execute(
            f"WITH found({', '.join(columns)}) AS ({select}) "
            f"SELECT count(*), {join}({row}, ',') FROM found",
            parameters,
        )
        count, text = cursor.fetchone()
    return np.fromstring(text or "", dtype=np.int64, sep=",").reshape(count, width)


def _is_postgresql() -> bool:
    return connection.vendor == "postgresql"


def _lock_number(kind: Lock, key: int) -> int:
    return kind << 56 | key


def _select(expression: str, *parameters: int) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {expression}", parameters)
        return cursor.fetchone()[0]
