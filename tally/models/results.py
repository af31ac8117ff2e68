from django.db import models

from delegation.models import Issue


class Snapshot(models.Model):
    """All that the count of a closed issue may use. It names nobody, and never changes."""

    issue = models.OneToOneField(Issue, models.PROTECT, primary_key=True, related_name="snapshot")
    taken_at = models.DateTimeField()
    document = models.BinaryField()  # see `tally.snapshot`

    def __str__(self) -> str:
        return f"snapshot of issue {self.issue_id}"


class Result(models.Model):
    """The final count of a snapshot. It never changes."""

    issue = models.OneToOneField(Issue, models.PROTECT, primary_key=True, related_name="result")
    counted_at = models.DateTimeField()
    outcome = models.JSONField()  # see `tally.counting`

    def __str__(self) -> str:
        return f"result of issue {self.issue_id}"
