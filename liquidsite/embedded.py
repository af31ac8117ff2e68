"""A real Celery worker and its scheduler, in threads of the server's own process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from celery.beat import Scheduler, Service
from celery.worker import WorkController, state

from liquidsite.celery import app, load_tasks
from tally import offload

THREADS = 4


@contextmanager
def embedded_worker() -> Iterator[None]:
    load_tasks()
    ready = threading.Event()
    worker = WorkController(
        app=app,
        pool_cls="threads",
        concurrency=THREADS,
        # With a prefetch limit, the in-memory broker stalls for seconds between tasks.
        prefetch_multiplier=0,
        ready_callback=lambda _consumer: ready.set(),
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    consumer = threading.Thread(target=worker.start, name="worker", daemon=True)
    beat = Service(app, max_interval=1, scheduler_cls=Scheduler)
    with offload.to_other_processes():
        consumer.start()
        if not ready.wait(30):
            raise RuntimeError("The embedded worker did not start.")
        threading.Thread(target=beat.start, name="beat", daemon=True).start()
        try:
            yield
        finally:
            beat.stop(wait=True)
            _stop(consumer)


def _stop(consumer: threading.Thread) -> None:
    """Set what Celery's own signal handler would, and give running tasks a moment."""
    state.should_stop = 0  # type: ignore[assignment]
    consumer.join(5)
    state.should_stop = None
