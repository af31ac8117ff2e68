from django.db import models


class Heartbeat(models.Model):
    """A single row that says when a worker last swept."""

    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.at.isoformat()
