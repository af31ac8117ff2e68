from django.apps import AppConfig

from delegation.discovery import import_all


class TallyConfig(AppConfig):
    name = "tally"

    def ready(self) -> None:
        import_all("tally.receivers")
