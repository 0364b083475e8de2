"""The real server on loopback, and the programs that some tests need."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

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
        if found := shutil.which(name):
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


class Server:
    def __init__(self, process, url, log):
        self.process, self.url, self._log = process, url, log

    def log(self):
        return Path(self._log).read_text()


@contextmanager
def running_server(data_dir, command=(sys.executable, "app.py"), cwd=ROOT, **settings):
    port = settings.pop("PORT", None) or free_port()
    environment = os.environ | {"PORT": str(port), "SRL_DATA_DIR": str(data_dir)}
    environment |= {name: str(value) for name, value in settings.items()}
    url = f"http://127.0.0.1:{port}{settings.get('SRL_URL_PREFIX', '/')}"
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(command, cwd=cwd, env=environment, stdout=log, stderr=log)
        server = Server(process, url, log.name)
        try:
            _wait_until_up(server)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(40)
            except subprocess.TimeoutExpired:
                process.kill()


def _wait_until_up(server):
    deadline = time.monotonic() + 90
    while server.process.poll() is None and time.monotonic() < deadline:
        try:
            fetch(server.url).close()
            return
        except OSError:
            time.sleep(0.1)
    pytest.fail(f"The server did not start:\n{server.log()}")


def launch_chromium(playwright):
    path = program("chromium", "chromium-browser", "google-chrome")
    return playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
