"""The Celery app, and the sweep that makes up for any lost task."""

import os

from celery import Celery

from delegation.discovery import import_all

SWEEP_SECONDS = 2

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "liquidsite.settings")
app = Celery("liquidsite")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


def load_tasks() -> None:
    """Import every task, and schedule those whose names begin with "sweep."."""
    import_all("delegation.tasks")
    import_all("tally.tasks")
    app.conf.beat_schedule = {
        name: {"task": name, "schedule": SWEEP_SECONDS, "options": {"expires": 30}}
        for name in app.tasks
        if name.startswith("sweep.")
    }
