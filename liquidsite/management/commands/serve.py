from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from liquidsite import serving


class Command(BaseCommand):
    help = "Migrate the database and serve the site."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default=serving.LOOPBACK, help="default: this machine only")
        serving.add_port_argument(parser)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        serving.serve(host, port, prepare=lambda: None, say=self.say)

    def say(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()
