from django.db import models


class Heartbeat(models.Model):
    """A single row that says when a worker last swept."""

    at = models.DateTimeField()
    # For each outdated assignment, as "issue id:revision", when a sweep first found it so.
    outdated_since = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.at.isoformat()
