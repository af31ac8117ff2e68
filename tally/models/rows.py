from django.db import models

from delegation.models import Issue


class StoredRow(models.Model):
    """Where one vote goes, kept because it is too much work for a page. Safe to delete."""

    issue = models.ForeignKey(Issue, models.CASCADE, related_name="+", db_index=False)
    position = models.PositiveIntegerField()  # the voter's, in the assignment
    assigned_at = models.DateTimeField()  # that assignment's `computed_at`
    trace = models.TextField(blank=True)  # `Trace.to_text`; empty if no proof was found
    shares = models.JSONField(default=list)  # [voter id, share] for every representative
    by_option = models.JSONField(default=list)  # see `shares_by_option`

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issue", "position"], name="one_row_per_position")
        ]

    def __str__(self) -> str:
        return f"row {self.position} of issue {self.issue_id}"
