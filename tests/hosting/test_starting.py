"""Starting and stopping, from the checkout and as the Dockerfile installs it."""

import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import venv

import pytest

from components.server.settings import read_settings
from engine.data.examples import EXAMPLES
from tests.hosting.client import Client
from tests.hosting.sites import COMPOSE
from tests.rate_files import euro_file
from tests.servers import ROOT, fetch, free_port, running_server


def without(package, module):
    """A command that runs the module where the package cannot be imported."""
    code = f"import runpy, sys; sys.modules[{package!r}] = None; "
    return sys.executable, "-c", f"{code}runpy.run_module({module!r}, run_name='__main__')"


@pytest.mark.parametrize("missing", ["celery", "gunicorn"])
def test_sigterm_lets_a_request_finish(missing, tmp_path):
    with running_server(tmp_path, without(missing, "tests.hosting.trial_app")) as server:
        assert f"Short Rate Lab is at {server.url}" in server.log()
        with fetch(f"{server.url}download/lines.txt?lines=15") as download:
            assert ("gunicorn" in download.headers["Server"]) == (missing != "gunicorn")
            download.readline()
            server.process.terminate()
            assert download.read().endswith(b"14\n")
        assert server.process.wait(40) == 0
        assert "Traceback" not in server.log()


def test_a_port_in_use_stops_the_start_with_a_sentence():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        environment = os.environ | {"PORT": str(taken.getsockname()[1])}
        done = subprocess.run(
            [sys.executable, "app.py"], cwd=ROOT, env=environment, capture_output=True, timeout=120
        )
    assert (done.returncode, done.stdout) == (1, b"")
    assert done.stderr.strip().endswith(b"Set another PORT or SRL_HOST.")
    assert b"Traceback" not in done.stderr


def test_compose_shares_one_persistent_private_redis():
    web, worker = (read_settings(COMPOSE[name]["environment"]) for name in ("web", "worker"))
    assert web.redis_url == worker.redis_url == "redis://redis:6379/0"
    assert int(COMPOSE["worker"]["stop_grace_period"].rstrip("s")) > worker.job_seconds
    assert COMPOSE["redis"]["volumes"] == ["redis:/data"]
    assert "ports" not in COMPOSE["redis"]


class Image:
    """A Dockerfile's steps, with a folder for its file system and a fresh venv for its Python.

    Users are recorded instead of made. A step that is not known here fails the test.
    """

    def __init__(self, root):
        self.root, self.folder, self.users, self.owners = root, root, {}, {}
        self.variables, self.declared = {}, {}
        text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
        for step, rest in re.findall(r"^([^#\s]+) (.*)", text, re.MULTILINE):
            if step in ("USER", "VOLUME", "EXPOSE", "CMD", "HEALTHCHECK"):
                self.declared[step] = rest
            else:
                getattr(self, f"_{step.lower()}")(rest)

    def inside(self, path):
        return self.root / path.lstrip("/")

    def execute(self, name, *arguments, **variables):
        environment = os.environ | {"PIP_COMPILE": "0"} | variables
        command = [self.root / "bin" / name, *arguments]
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()

    def _from(self, base):
        assert base.startswith("python:3.11")
        venv.create(self.root, with_pip=True)

    def _workdir(self, path):
        self.folder = self.inside(path)
        self.folder.mkdir(parents=True, exist_ok=True)

    def _copy(self, rest):
        *sources, target = rest.split()
        for source in sources:
            assert f"!{source}" in (ROOT / ".dockerignore").read_text().split()
            copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
            copy(ROOT / source, self.folder / target)

    def _env(self, rest):
        self.variables |= dict(pair.split("=") for pair in rest.split())

    def _run(self, rest):
        for words in map(shlex.split, rest.split("&&")):
            if words[0] == "useradd":
                self.users[words[-1]] = int(words[words.index("--uid") + 1])
            elif words[:2] == ["install", "-d"]:
                self.owners[words[-1]] = words[words.index("-o") + 1]
                self.inside(words[-1]).mkdir()
            else:
                assert words[0] == "pip"
                self.execute(*words)


def test_the_dockerfiles_steps_give_a_server_that_needs_no_checkout(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    image = Image(tmp_path)
    user, data = image.declared["USER"], image.variables["SRL_DATA_DIR"]
    assert image.users[user] > 0
    assert (image.owners[data], image.declared["VOLUME"]) == (user, data)
    assert image.declared["EXPOSE"] == image.variables["PORT"]
    assert read_settings(image.variables).host == "0.0.0.0"
    image.execute("pip", "check")
    source = image.inside("app").rename(tmp_path / "moved")

    name, *arguments = json.loads(image.declared["CMD"])
    command, port = [tmp_path / "bin" / name, *arguments], free_port()
    with running_server(image.inside(data), command, image.folder, PORT=port) as server:
        image.execute(*json.loads(image.declared["HEALTHCHECK"].split("CMD")[1]), PORT=str(port))
        client = Client(server.url)
        page = client.request("")
        assert "gunicorn" in page.headers["Server"]
        for asset in (source / "assets").iterdir():
            assert f"/assets/{asset.name}" in page.text or asset.name == "icon.svg"  # inline
            assert client.request(f"assets/{asset.name}").text == asset.read_text()
        for example in EXAMPLES:
            assert client.request(f"download/fit.csv?data={example}").status == 200
        upload = client.upload(euro_file())["receipt"]["id"]

    image.execute("pip", "uninstall", "--yes", "gunicorn", "short-rate-lab")
    command = [tmp_path / "bin" / "python", "app.py"]
    with running_server(image.inside(data), command, source) as server:
        client, state = Client(server.url), {"data": upload, "report": "profiles"}
        assert "Werkzeug" in client.request("").headers["Server"]
        assert client.run(client.view("report", state)["pending"])["failure"] is None
        assert client.view("report", state)["pending"] is None
