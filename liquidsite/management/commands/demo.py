from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError

from delegation.models import Group
from liquidsite import serving
from liquidsite.demo.history import generate


class Command(serving.ServingCommand):
    help = "Serve a fictional cooperative, on data of its own and to this machine only."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--reset", action="store_true", help="forget all changes to the demo")

    def handle(self, *args: Any, port: int, reset: bool, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError("Start the demo with `liquidsite demo`.", returncode=2)
        if reset:
            for file in settings.DATA_DIR.glob("liquidsite.sqlite3*"):
                file.unlink()
        serving.serve(serving.LOOPBACK, port, prepare=self.populate, say=self.say)

    def populate(self) -> None:
        if not Group.objects.exists():
            self.say("Making the sample cooperative…")
            generate()
