from tally.models.assignments import StoredAssignment
from tally.models.heartbeat import Heartbeat
from tally.models.results import Result, Snapshot

__all__ = ["Heartbeat", "Result", "Snapshot", "StoredAssignment"]
