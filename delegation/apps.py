from django.apps import AppConfig

from delegation.discovery import import_all


class DelegationConfig(AppConfig):
    name = "delegation"

    def ready(self) -> None:
        import_all("delegation.receivers")
