"""A sweep serves every group on the site. A fault in one item must not hold up the others."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import InterfaceError, OperationalError

logger = logging.getLogger(__name__)


@contextmanager
def contained(job: str, item_id: int) -> Iterator[None]:
    """Log a fault and go on. Use it outside any transaction, so that half a job rolls back."""
    try:
        yield
    except (InterfaceError, OperationalError):  # without the database, the others would fail too
        raise
    except Exception:
        logger.exception("Could not %s %s; the sweep will try again.", job, item_id)
