import time
from collections.abc import Callable

from tally.recount._errors import OutOfTimeError


class Pace:
    """Says how far the work is, and ends it when its time is up."""

    def __init__(self, seconds: float, progress: Callable[[str], object]) -> None:
        self._seconds = seconds
        self._deadline = time.monotonic() + seconds
        self._progress = progress

    def stage(self, name: str) -> None:
        self.tick()
        self._progress(name)

    def tick(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTimeError(f"The recount did not finish within {self._seconds:g} s.")
