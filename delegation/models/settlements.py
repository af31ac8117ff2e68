from django.db import models
from django.utils.translation import gettext_lazy as _

from delegation.models.issues import Issue, Option


class Settlement(models.Model):
    """How the statutes settled a tie. It stands beside the count, which it does not change.

    A mistake is mended by a further settlement: the last one holds, and all stay on show.
    """

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="settlements")
    chosen = models.ManyToManyField(Option, related_name="+")
    explanation = models.CharField(_("explanation"), max_length=500)
    recorded_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"settlement {self.pk} of issue {self.issue_id}"
