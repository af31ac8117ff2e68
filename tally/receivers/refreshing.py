from django.dispatch import receiver

from delegation.signals import issues_changed
from tally.services.refreshing import queue_refreshes


@receiver(issues_changed)
def refresh_changed_issues(*, issue_ids: list[int], **_signal: object) -> None:
    queue_refreshes(issue_ids)
