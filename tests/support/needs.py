import os
import shutil
import time

import pytest


def missing(what):
    """Skip a test that cannot run on this machine. CI installs everything, so there it fails."""
    if os.environ.get("CI"):
        pytest.fail(f"{what}, and CI may not skip")
    pytest.skip(what)


def program(*names, path=None):
    """The first of these programs that is installed."""
    for name in names:
        if found := shutil.which(name) or (path and shutil.which(name, path=path)):
            return found
    return missing(f"{names[0]} is not installed")


def eventually(condition, seconds=60):
    """Wait until `condition()` is true, and give its value."""
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, "still not true after waiting"
        time.sleep(0.05)
    return value
