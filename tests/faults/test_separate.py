"""The large installation: gunicorn, PostgreSQL, Redis and a separate worker."""

import os
import signal
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest

from tests.faults.election import Election, Organization
from tests.support.needs import eventually, missing
from tests.support.servers import PostgreSQL, Redis, Site

pytestmark = pytest.mark.slow

CLEAR_ANSWERS = {200, 400}  # some writes are wrong on purpose


@pytest.fixture(scope="module")
def stack():
    with PostgreSQL(fsync="off") as postgres, Redis() as redis:
        url = postgres.new_database()
        with Site(DATABASE_URL=url, REDIS_URL=redis.url) as site:
            organization = Organization(site)
            worker = site.start_worker()
            site.start_gunicorn("--workers=2", "--threads=4", "--preload")
            yield SimpleNamespace(
                postgres=postgres,
                url=url,
                redis=redis,
                worker=worker,
                site=site,
                organization=organization,
            )


@pytest.fixture
def election(stack, request):
    failures = request.session.testsfailed
    yield Election(stack.organization)
    if request.session.testsfailed > failures:
        print(stack.site.logs())
        stack.worker.kill()  # so that the next test does not inherit the damage
        stack.worker.start()


@contextmanager
def held_up_at(stack, table):
    """Stop writers at a table. Gives a function that waits until one stands there."""
    waiting = f"SELECT 1 FROM pg_locks WHERE relation = '{table}'::regclass AND NOT granted"
    with psycopg.connect(stack.url) as holder:
        holder.execute(f"LOCK TABLE {table} IN EXCLUSIVE MODE")
        yield lambda: eventually(lambda: holder.execute(waiting).fetchall())


@contextmanager
def frozen(process):
    os.killpg(process.pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.killpg(process.pid, signal.SIGCONT)


def set_deadline(election):
    """As soon as can be. On a busy machine that instant may pass on the way, so try again."""

    def accepted():
        body = {"deadline": (datetime.now(UTC) + timedelta(seconds=1)).isoformat()}
        return election.request("POST", f"{election.path}extend/", json=body).ok

    eventually(accepted)


def finish(election):
    election.check_standings()
    election.close()
    election.check_count()


def test_a_worker_killed_mid_count_is_made_up_for(stack, election):
    with held_up_at(stack, "tally_storedassignment") as await_worker:
        election.write()
        await_worker()
        stack.worker.kill()
    assert election.write() <= CLEAR_ANSWERS
    stack.worker.start()

    finish(election)


def test_a_worker_whose_children_are_killed_mid_count_carries_on(stack, election):
    children = Path(f"/proc/{stack.worker.pid}/task/{stack.worker.pid}/children")
    if not children.exists():
        missing("this system does not list a process's children in /proc")
    with held_up_at(stack, "tally_storedassignment") as await_worker:
        election.write()
        await_worker()
        for child in children.read_text().split():
            os.kill(int(child), signal.SIGKILL)

    election.check_standings()
    set_deadline(election)  # only the sweep can close it
    election.check_count()


def test_a_worker_killed_at_each_step_of_a_close_publishes_one_result(stack, election):
    election.write()
    stack.worker.kill()
    set_deadline(election)
    with held_up_at(stack, "tally_bundle") as await_publishing:
        with held_up_at(stack, "tally_snapshot") as await_freezing:
            with held_up_at(stack, "delegation_logentry") as await_closing:
                stack.worker.start()
                await_closing()
                stack.worker.kill()
            assert 409 in election.write()
            stack.worker.start()
            await_freezing()
            stack.worker.kill()
        stack.worker.start()
        await_publishing()
        stack.worker.kill()
    assert election.request("GET", f"{election.path}result/").status_code == 409
    stack.worker.start()

    election.check_count()


def test_voting_goes_on_while_redis_is_stopped_and_is_counted_once_it_is_back(stack, election):
    election.write()
    stack.redis.process.kill()
    try:
        assert election.write() <= CLEAR_ANSWERS
    finally:
        stack.redis.process.start()
    election.check_standings()

    stack.redis.process.kill()
    try:
        election.close()
    finally:
        stack.redis.process.start()
    election.check_count()


def test_voting_goes_on_while_redis_hangs(stack, election):
    with frozen(stack.redis.process):
        assert election.write() <= CLEAR_ANSWERS

    finish(election)


def test_tasks_lost_in_a_flush_of_redis_are_made_up_for(stack, election):
    with frozen(stack.worker):
        queued_tasks(stack, election)
        stack.redis.client.flushall()

    finish(election)


def test_tasks_delivered_twice_and_out_of_order_change_nothing(stack, election):
    def deliver_again():
        stack.redis.client.rpush("celery", *tasks, *reversed(tasks))  # ahead of all that waits

    with frozen(stack.worker):
        tasks = queued_tasks(stack, election)
    second_worker = stack.site.start_worker(concurrency=2)
    eventually(lambda: stack.redis.client.info()["blocked_clients"] == 2)
    with election.writing():
        for _ in range(5):
            election.await_answers(10)
            deliver_again()
    election.check_standings()
    election.close()
    deliver_again()
    election.check_count()

    bundle = election.expect("GET", f"{election.path}bundle/")
    deliver_again()
    eventually(lambda: stack.redis.client.llen("celery") == 0)
    second_worker.kill(signal.SIGTERM)  # which lets it finish what it has taken
    assert election.expect("GET", f"{election.path}bundle/") == bundle


def queued_tasks(stack, election):
    """Write until tasks wait in Redis, and give them. The worker must be frozen."""
    return eventually(lambda: election.write(10) and stack.redis.client.lrange("celery", 0, -1))


def test_dropped_database_connections_lose_nothing(stack, election):
    def drop_connections(which="true"):
        return stack.postgres.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            f"WHERE datname LIKE 'site%' AND {which}"
        )

    with election.writing():
        while len(election.ledger.doubts()) < 10:
            election.await_answers(10)
            drop_connections()
    election.check_standings()

    with held_up_at(stack, "tally_bundle") as await_publishing:
        eventually(lambda: election.request("POST", f"{election.path}close/").status_code != 503)
        await_publishing()
        assert drop_connections("wait_event = 'relation'") != []
    election.check_count()


def test_a_worker_keeps_its_connections_from_task_to_task(stack, election):
    def sessions():
        return stack.postgres.execute(f"SELECT sessions FROM pg_stat_database WHERE {site}")[0][0]

    def tasks_queued():
        commands = stack.redis.client.info("commandstats")
        return commands.get("cmdstat_lpush", {"calls": 0})["calls"]

    site = "datname LIKE 'site%'"
    eventually(tasks_queued)
    sessions_before, queued_before = sessions(), tasks_queued()
    eventually(lambda: tasks_queued() > queued_before + 30)

    assert sessions() - sessions_before < 15


def test_each_of_hundreds_of_writes_that_race_the_close_is_counted_or_refused(election):
    with election.writing():
        election.await_answers(200)
        election.close()
        election.await_answers(50, status=409)

    assert election.ledger.doubts() == []
    election.check_count()


def test_each_write_that_races_the_deadline_is_counted_or_refused(election):
    with election.writing():
        election.await_answers(20)
        set_deadline(election)
        election.await_answers(20, status=409)

    assert election.ledger.doubts() == []
    election.check_count()
