"""The command: a web server (gunicorn where it is installed, else Werkzeug's), or a job worker."""

import argparse
import signal
import socket
import threading
from importlib.util import find_spec

from flask import Flask
from werkzeug.serving import ThreadedWSGIServer, WSGIRequestHandler

from components.background.managers import job_manager
from components.server import logs
from components.server.settings import SettingsError, settings

THREADS = 8
GRACEFUL_SECONDS = 30
LONGEST_LINK = 8190  # the most that gunicorn allows; a link can name many columns


def serve(server: Flask) -> None:
    parser = argparse.ArgumentParser(
        prog="short-rate-lab",
        description="Serve the Short Rate Lab dashboard. Settings come from the environment: "
        "PORT, SRL_HOST, SRL_DATA_DIR and those in docs/deployment.md.",
    )
    parser.add_argument(
        "role",
        nargs="?",
        choices=("web", "worker"),
        default="web",
        help="web serves the pages (the default); worker runs their jobs, and needs REDIS_URL",
    )
    if parser.parse_args().role == "worker":
        return _run_worker()
    config = settings()
    host = f"[{config.host}]" if ":" in config.host else config.host
    _require_free(config.host, config.port)
    print(f"Short Rate Lab is at http://{host}:{config.port}{config.url_prefix}", flush=True)
    if find_spec("gunicorn") is None:
        return _run_werkzeug(server, config.host, config.port)
    return _run_gunicorn(server, f"{host}:{config.port}", config.workers)


def _require_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError) as error:
        raise SettingsError(
            f"Cannot listen on {host}, port {port}: {error}. Set another PORT or SRL_HOST."
        ) from None


def _run_worker() -> None:
    if not settings().redis_url:
        raise SettingsError("A worker needs REDIS_URL. Without it, the web server runs the jobs.")
    from components.background.queued import QueuedManager

    manager = job_manager()
    assert isinstance(manager, QueuedManager)
    print(f"Short Rate Lab's worker takes {settings().max_jobs} jobs at once", flush=True)
    manager.work()


def _run_werkzeug(server: Flask, host: str, port: int) -> None:
    class Handler(WSGIRequestHandler):
        timeout = GRACEFUL_SECONDS

    listener = ThreadedWSGIServer(host, port, server, Handler)
    listener.daemon_threads = False  # closing then waits for the requests under way
    signal.signal(signal.SIGTERM, lambda *_: threading.Thread(target=listener.shutdown).start())
    listener.serve_forever()


def _run_gunicorn(server: Flask, address: str, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": address,
        "workers": workers,
        "threads": THREADS,
        "preload_app": True,
        "graceful_timeout": GRACEFUL_SECONDS,
        "limit_request_line": LONGEST_LINK,
        "control_socket_disable": True,
        "on_starting": lambda arbiter: logs.configure(),
    }

    class Application(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    Application().run()
