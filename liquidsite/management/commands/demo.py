from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from delegation.models import Group
from liquidsite import serving
from liquidsite.demo.history import generate


class Command(BaseCommand):
    help = "Serve a fictional cooperative, on data of its own and to this machine only."

    def add_arguments(self, parser: ArgumentParser) -> None:
        serving.add_port_argument(parser)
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

    def say(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()
