"""The default installation: `serve` on SQLite, with the worker in its process."""

import pytest

from tests.faults.election import Election, Organization
from tests.support.servers import Site


@pytest.fixture(scope="module")
def installation():
    with Site() as site:
        server = site.start_serve()
        yield server, Organization(site)


@pytest.fixture
def server(installation):
    return installation[0]


@pytest.fixture
def election(installation):
    organization = installation[1]
    yield Election(organization)
    print(organization.site.logs())  # pytest shows this if the test failed


def test_a_server_killed_amid_writes_and_again_at_the_close_loses_nothing(server, election):
    with election.writing():
        election.await_answers(60)
        server.kill()
        server.start()
    assert election.ledger.doubts() != []
    election.check_standings()

    election.write(20)
    election.close()
    server.kill()
    server.start()
    election.check_count()


def test_each_of_hundreds_of_writes_that_race_the_close_is_counted_or_refused(election):
    with election.writing():
        election.await_answers(150)
        election.close()
        election.await_answers(30, status=409)

    assert election.ledger.doubts() == []
    election.check_count()
