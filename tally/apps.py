from django.apps import AppConfig

from delegation.signals import issues_changed


class TallyConfig(AppConfig):
    name = "tally"

    def ready(self) -> None:
        from tally.services.refreshing import queue_refreshes

        issues_changed.connect(queue_refreshes)
