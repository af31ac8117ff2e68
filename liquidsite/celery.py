"""The Celery app, and the sweep that makes up for any lost task."""

import os
import pkgutil
from importlib import import_module

from celery import Celery

SWEEP_SECONDS = 2

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "liquidsite.settings")
app = Celery("liquidsite")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


def load_tasks() -> None:
    """Import every task, and schedule those whose names begin with "sweep."."""
    for package in map(import_module, ["delegation.tasks", "tally.tasks"]):
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            import_module(module.name)
    app.conf.beat_schedule = {
        name: {"task": name, "schedule": SWEEP_SECONDS, "options": {"expires": 30}}
        for name in app.tasks
        if name.startswith("sweep.")
    }
