"""The site's settings, on throwaway data. DATABASE_URL and REDIS_URL apply if they are set."""

import atexit
import os
import shutil
import tempfile
from urllib.parse import urlsplit

_data_dir = tempfile.mkdtemp(prefix="liquidsite-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["LIQUIDSITE_DATA_DIR"] = _data_dir
for _name in ("SITE_URL", "EMAIL_URL", "LIQUIDSITE_DEMO"):
    os.environ.pop(_name, None)
if _redis := os.environ.get("REDIS_URL"):
    # Each parallel test process gets a Redis database of its own.
    _number = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")) + 1
    os.environ["REDIS_URL"] = urlsplit(_redis)._replace(path=f"/{_number}").geturl()

from liquidsite.settings import *  # noqa: E402, F403
from liquidsite.settings import DATABASES  # noqa: E402

SITE_URL = "http://testserver"
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of all static files

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, not memory, so that the server's and the worker's threads lock as in real use.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0
