from django.db import models

from delegation.models import Issue


class Recount(models.Model):
    """An auditor's request to check an issue's bundle on the worker, and what came of it."""

    issue = models.ForeignKey(Issue, models.CASCADE, related_name="recounts")
    requested_at = models.DateTimeField()
    attempts = models.PositiveSmallIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)
    checks = models.JSONField(default=dict)  # each check's name, with the differences it found
    failure = models.TextField(blank=True)  # why the checks could not be finished

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["issue"], condition=models.Q(finished_at=None), name="one_pending_recount"
            )
        ]

    def __str__(self) -> str:
        return f"recount {self.pk} of issue {self.issue_id}"

    @property
    def agrees(self) -> bool:
        return bool(self.checks) and not self.failure and not any(self.checks.values())


class FirstChoiceCount(models.Model):
    """What a closed issue's count would have been with no backup delegates."""

    issue = models.OneToOneField(
        Issue, models.CASCADE, primary_key=True, related_name="first_choice_count"
    )
    outcome = models.JSONField(null=True)  # as in `Result`; None if the rule found no proof

    def __str__(self) -> str:
        return f"first-choice count of issue {self.issue_id}"
