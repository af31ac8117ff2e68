import logging

import pytest
from django.conf import settings as site_settings
from django.db import IntegrityError, OperationalError
from django.utils.module_loading import import_string

from liquidsite.celery import app

logger = logging.getLogger(__name__)
BALLOT = {"choice": "a-telling-choice"}


@pytest.fixture
def log(caplog):
    """Formatted as the site's settings say."""
    formatter = import_string(site_settings.LOGGING["formatters"]["plain"]["class"])
    caplog.handler.setFormatter(formatter("%(message)s"))
    return caplog


def store_ballot():
    try:
        raise IntegrityError(f"Failing row contains {BALLOT}")
    except IntegrityError as error:
        raise KeyError(BALLOT["choice"]) from error


def test_an_error_is_logged_with_its_place_and_type_but_not_its_values(log):
    try:
        store_ballot()
    except KeyError as error:
        logger.exception("Failed: %r", error)

    assert "telling" not in log.text
    assert all(part in log.text for part in ("in store_ballot", "IntegrityError", "KeyError"))


def test_a_failed_task_does_not_repeat_the_values(log):
    app.task(store_ballot, name="tests.store_ballot", shared=False).apply()

    assert ("tests.store_ballot" in log.text, "telling" in log.text) == (True, False)


def test_trouble_with_the_machinery_is_quoted(log):
    logger.error("%s", OperationalError("database is locked\nDETAIL: a row"))

    assert log.text == "OperationalError: database is locked\n"


@pytest.mark.parametrize(
    ("said", "logged"),
    [
        ("No redis://:p@ss@cache:6379/0", "No redis://***@cache:6379/0"),
        ("550 <o'hara+x@example.co.uk> unknown", "550 <[address]> unknown"),
        ("Error: /setup/MA:1abc:xyz/", "Error: /setup/***/"),
        ("Error: /mail/7/0123abcd/", "Error: /mail/7/***/"),
        ("Error: /callback/?code=abc&state=def", "Error: /callback/?***"),
    ],
)
def test_secrets_and_addresses_are_masked(log, said, logged):
    logger.error("%s", said)

    assert log.text == f"{logged}\n"
