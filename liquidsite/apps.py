from importlib import import_module

from django.apps import AppConfig


class LiquidsiteConfig(AppConfig):
    name = "liquidsite"

    def ready(self) -> None:
        import_module("liquidsite.celery")  # becomes the app that tasks are sent through
        import_module("liquidsite.checks")
