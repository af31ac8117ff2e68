from django.db import models
from django.utils.translation import gettext_lazy as _

from delegation.models.groups import Group, Topic
from delegation.models.voters import Voter

MAX_STATEMENT = 600


class Profile(models.Model):
    """What a member tells the others in one group, to help them choose whom to trust."""

    group = models.ForeignKey(Group, models.PROTECT, related_name="profiles")
    voter = models.ForeignKey(Voter, models.PROTECT, related_name="profiles")
    statement = models.TextField(_("statement"), max_length=MAX_STATEMENT, blank=True)
    topics = models.ManyToManyField(Topic, blank=True, related_name="profiles")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["group", "voter"], name="one_profile_per_group")
        ]

    def __str__(self) -> str:
        return f"profile of voter {self.voter_id} in group {self.group_id}"
