"""Servers for the hosting tests: one machine, or several around a Redis."""

import sys
from contextlib import ExitStack, contextmanager

import psutil
import pytest
import yaml

from tests.hosting.client import Client
from tests.servers import ROOT, free_port, program, running, running_server

TRIAL = (sys.executable, "-m", "tests.hosting.trial_app")
COMPOSE = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]


def trial_order(name="trial", **state):
    return {"name": name, "state": {key: str(value) for key, value in state.items()}}


def running_redis(folder, port, *changes):
    """With the options that compose.yaml gives it, and then `changes`."""
    name, *options = COMPOSE["redis"]["command"]
    place = ["--bind", "127.0.0.1", "--port", str(port), "--dir", str(folder)]
    command = [program(name), *options, *place, *changes]
    return running(command, lambda r: "Ready to accept" in r.log())


class Cluster:
    """Two web servers with a folder each, and a worker with one process for two job slots."""

    def __init__(self, stack, folders, **settings):
        self._stack, self._folder, self._port = stack, folders.mktemp("redis"), free_port()
        self.settings = {"REDIS_URL": f"redis://127.0.0.1:{self._port}/0", **settings}
        self.start_redis()
        self.start_worker()
        self.servers = [
            stack.enter_context(running_server(folders.mktemp("web"), TRIAL, **self.settings))
            for _ in range(2)
        ]
        self.clients = [Client(server.url) for server in self.servers]

    def start_redis(self):
        self.redis = self._stack.enter_context(running_redis(self._folder, self._port))

    def start_worker(self):
        command = [*TRIAL, *COMPOSE["worker"]["command"][1:]]
        settings = self.settings | {"SRL_MAX_JOBS": 1}
        self.worker = self._stack.enter_context(
            running(command, lambda worker: "jobs at once" in worker.log(), **settings)
        )


@contextmanager
def running_cluster(folders, **settings):
    with ExitStack() as stack:
        cluster = Cluster(stack, folders, SRL_WORKERS=1, SRL_MAX_JOBS=2, **settings)
        try:
            yield cluster
        finally:
            if cluster.worker.process.poll() is None:
                cluster.worker.kill()


@contextmanager
def limited(server, resource, soft_limit):
    """Have the kernel hold each of the server's processes to `soft_limit(process)`."""
    if sys.platform != "linux":
        pytest.skip("only Linux can limit a running process")
    resource, workers = getattr(psutil, resource), psutil.Process(server.process.pid).children()
    before = [worker.rlimit(resource) for worker in workers]
    for worker, (_, hard) in zip(workers, before, strict=True):
        worker.rlimit(resource, (soft_limit(worker), hard))
    try:
        yield
    finally:
        for worker, limits in zip(workers, before, strict=True):
            worker.rlimit(resource, limits)
