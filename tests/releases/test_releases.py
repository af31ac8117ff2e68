"""What users stored with any release must keep opening. `make.py` adds a release's fixtures."""

import json
import subprocess
import sys
import tarfile
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.support.servers import CHECKOUT, Site

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/expected.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def assert_whole(site, release):
    expected = json.loads((release / "expected.json").read_text())
    command = [sys.executable, "-m", "tests.releases.facts", expected["token"]]
    found = json.loads(subprocess.check_output(command, env=site.environment, cwd=CHECKOUT))

    assert {fact: found.get(fact) for fact in expected["facts"]} == expected["facts"]
    assert (found["the token's answer"], bool(found["results that verify"])) == (200, True)


def test_this_release_has_its_fixtures():
    assert version("liquidsite") in [release.name for release in RELEASES]


@each_release
def test_its_database_migrates_whole(release):
    with Site() as site, tarfile.open(release / "data.tar.xz") as archive:
        for member in archive:
            (site.directory / member.name).write_bytes(archive.extractfile(member).read())
        assert_whole(site, release)


@each_release
def test_its_backup_restores_whole(release):
    with Site() as site:
        site.manage("restore", release / "backup.zip")
        assert_whole(site, release)
