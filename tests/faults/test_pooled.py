"""The large installation behind PgBouncer, which moves web processes from session to session."""

import pytest

from tests.faults.election import Election, Organization
from tests.support.servers import PgBouncer, PostgreSQL, Redis, Site

pytestmark = pytest.mark.slow


def test_each_write_that_races_the_close_through_a_pool_is_counted_or_refused():
    with PostgreSQL(fsync="off") as postgres, Redis() as redis:
        url = postgres.new_database()
        with (
            PgBouncer(url, "session") as by_session,
            PgBouncer(url, "transaction") as by_transaction,
            Site(DATABASE_URL=by_session.url, REDIS_URL=redis.url) as site,
        ):
            organization = Organization(site)
            site.start_worker()
            site.environment = site.environment | {"DATABASE_URL": by_transaction.url}
            site.start_gunicorn("--workers=2", "--threads=4", "--preload")

            election = Election(organization)
            assert election.write(200) <= {200, 400}
            with election.writing():
                election.await_answers(20)
                election.close()
                election.await_answers(20, status=409)

            assert election.ledger.doubts() == []
            election.check_count()
