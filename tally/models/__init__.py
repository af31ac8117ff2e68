from tally.models import previews, recounts, rows  # noqa: F401
from tally.models.assignments import StoredAssignment
from tally.models.heartbeat import Heartbeat
from tally.models.results import Result, Snapshot

__all__ = ["Heartbeat", "Result", "Snapshot", "StoredAssignment"]
