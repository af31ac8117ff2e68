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
    fingerprint = models.CharField(max_length=64)  # of the bundle

    def __str__(self) -> str:
        return f"result of issue {self.issue_id}"


class Bundle(models.Model):
    """What the audit bundle holds besides the snapshot. It is fixed with the result."""

    issue = models.OneToOneField(Issue, models.PROTECT, primary_key=True, related_name="bundle")
    header = models.JSONField()
    signature = models.CharField(max_length=128)
    packed_count = models.BinaryField()  # see `tally.bundling`
    heaviest_first = models.BinaryField()  # the casters' positions, for lists

    def __str__(self) -> str:
        return f"bundle of issue {self.issue_id}"
