"""Run a whole vote on an installed Liquidsite, through its commands and its API alone.

python tests/acceptance/installed.py PATH/TO/bin/liquidsite
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

NAMES = ["ana", "ben", "cy", "dee"]
# The paper's Figure 1, with a heavier Cy so that there is a winner.
ROLL = "email,weight\nana@example.org,1\nben@example.org,1\ncy@example.org,1.5\ndee@example.org,1\n"
DELEGATIONS = """voter,delegate,rank
ana@example.org,ben@example.org,1
ana@example.org,cy@example.org,2
ben@example.org,ana@example.org,1
ben@example.org,dee@example.org,2
"""


class Installation:
    def __init__(self, command, folder):
        self.command, self.folder, self.address = command, folder, None
        self.options = {
            "cwd": folder,
            "env": {"PATH": os.environ["PATH"], "LIQUIDSITE_DATA_DIR": f"{folder}/data"},
            "stdout": subprocess.PIPE,
            "text": True,
        }

    def run(self, *arguments):
        return subprocess.run([self.command, *arguments], check=True, **self.options).stdout

    def run_on(self, content, *arguments):
        file = Path(self.folder, "input")
        file.write_text(content)
        return self.run(*arguments, file)

    def page(self, path, **headers):
        with urlopen(Request(self.address + path, headers=headers)) as response:
            return response.read().decode()

    def api(self, token, method, path, body=None):
        headers = {"Authorization": f"Token {token}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        request = Request(f"{self.address}/api/v1/{path}", data, headers, method=method)
        with urlopen(request) as response:
            return json.loads(response.read() or "null")


def wait_for(find):
    for _ in range(600):
        try:
            if found := find():
                return found
        except HTTPError as error:
            if error.code >= 500:
                raise
        time.sleep(0.1)
    raise TimeoutError("The worker did not catch up.")


def check_pages(site):
    sign_in = site.page("/", **{"Accept-Language": "de"})
    assert "Anmelden" in sign_in
    assert "Zum Inhalt springen" in sign_in
    assets = re.findall(r'"(/static/[^"]+)"', sign_in)
    assert assets
    assert all(site.page(asset) for asset in assets)


def check_vote(site):
    site.run("createsuperuser", "--noinput", "--email", "admin@example.org")
    (admin,) = site.run("token", "admin@example.org").split()
    site.api(admin, "POST", "groups/", {"slug": "orchard", "name": "Orchard"})
    site.run_on(ROLL, "import_roll", "orchard")
    site.run_on(DELEGATIONS, "import_delegations", "orchard")
    ana, _, cy, dee = site.run("token", *(f"{name}@example.org" for name in NAMES)).split()

    topic = site.api(admin, "POST", "topics/", {"group": "orchard", "name": "Land"})
    terms = {"topic": topic["id"], "title": "Buy it", "method": "majority", "visibility": "public"}
    issue = site.api(admin, "POST", "issues/", terms)
    path, (yes, no) = f"issues/{issue['id']}/", (option["id"] for option in issue["options"])
    site.api(admin, "POST", f"{path}open/")
    site.api(cy, "PUT", f"{path}ballot/", {"choice": yes})
    site.api(dee, "PUT", f"{path}ballot/", {"choice": no})

    wait_for(lambda: site.api(ana, "GET", f"{path}standing/")["current"])
    standing = site.api(ana, "GET", f"{path}standing/")
    assert [each["share"] for each in standing["representatives"]] == ["1/2", "1/2"]

    site.api(admin, "POST", f"{path}close/")
    assert wait_for(lambda: site.api(ana, "GET", f"{path}result/"))["winners"] == [yes]
    site.run_on(json.dumps(site.api(ana, "GET", f"{path}bundle/")), "verify")


def main(command):
    with tempfile.TemporaryDirectory() as folder:
        site = Installation(Path(command).absolute(), folder)
        with subprocess.Popen([site.command, "serve", "--port", "0"], **site.options) as server:
            try:
                ready = next(line for line in server.stdout if line.startswith("Liquidsite is at"))
                site.address = re.search(r"http://[^/]+", ready)[0]
                check_pages(site)
                check_vote(site)
            finally:
                server.terminate()
                server.communicate()
    print(f"A vote ran and verified on {command}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
