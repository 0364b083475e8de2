"""The real server on loopback, and the programs that some tests need."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[1]
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def program(*names):
    """The first of `names` on PATH. Without one the test skips, or fails if nothing may skip."""
    for name in names:
        if found := shutil.which(name) or shutil.which(name, path="/usr/sbin"):
            return found
    give_up = pytest.fail if os.environ.get("SRL_TEST_EVERYTHING") else pytest.skip
    return give_up(f"{names[0]} is not on PATH; install it to run this test")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def fetch(request, timeout=30):
    """Never through a proxy that the environment may name."""
    return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        request, timeout=timeout
    )


def eventually(check, seconds=90):
    """The first true answer of `check`. The wait is a generous bound, not a test of speed."""
    deadline = time.monotonic() + seconds
    while not (answer := check()):
        if time.monotonic() > deadline:
            pytest.fail(f"Still not true after {seconds} s: {check}")
        time.sleep(0.1)
    return answer


class Server:
    def __init__(self, process, url, log):
        self.process, self.url, self._log = process, url, log

    def log(self):
        return Path(self._log).read_text()

    def family(self):
        """The process and all that it has started."""
        root = psutil.Process(self.process.pid)
        return [root, *root.children(recursive=True)]

    def kill(self):
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.kill()
        self.process.wait()


@contextmanager
def running(command, is_up, url=None, cwd=ROOT, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(command, cwd=cwd, env=environment, stdout=log, stderr=log)
        server = Server(process, url, log.name)
        try:
            eventually(lambda: process.poll() is not None or is_up(server), 120)
            if process.poll() is not None:
                pytest.fail(f"{command} did not start:\n{server.log()}")
            yield server
        finally:
            process.terminate()
            try:
                process.wait(40)
            except subprocess.TimeoutExpired:
                server.kill()


def running_server(data_dir, command=(sys.executable, "app.py"), cwd=ROOT, **settings):
    port = settings.pop("PORT", None) or free_port()
    url = f"http://127.0.0.1:{port}{settings.get('SRL_URL_PREFIX', '/')}"
    return running(command, _answers, url, cwd, PORT=port, SRL_DATA_DIR=data_dir, **settings)


def _answers(server):
    with suppress(OSError), fetch(server.url):
        return True
    return False


def launch_chromium(playwright):
    path = program("chromium", "chromium-browser", "google-chrome")
    return playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
