"""The command line. It loads nothing heavy, and reads no setting, until it knows what to do."""

import argparse
import socket
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

from components import __version__
from components.server.settings import SettingsError, settings

if TYPE_CHECKING:
    from dash import Dash


@cache
def dash_app() -> "Dash":
    from components.application import create_app

    return create_app()


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="short-rate-lab",
        description="Serve the Short Rate Lab dashboard. Settings come from the environment: "
        "PORT, SRL_HOST, SRL_DATA_DIR and those in docs/deployment.md.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    parser.add_argument(
        "role",
        nargs="?",
        choices=("web", "worker"),
        default="web",
        help="web serves the pages (the default); worker runs their jobs, and needs REDIS_URL",
    )
    if parser.parse_args().role == "worker":
        _work()
    else:
        _serve()


def _serve() -> None:
    config = settings()
    _require_free(config.host, config.port)
    if find_spec("gunicorn"):
        from components.server.gunicorn_server import serve
    else:
        from components.server.werkzeug_server import serve

    def announce() -> None:
        print(f"Short Rate Lab is at http://{config.address}{config.url_prefix}", flush=True)

    serve(lambda: dash_app().server, announce)


def _require_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError) as error:
        raise SettingsError(
            f"Cannot listen on {host}, port {port}: {error}. Set another PORT or SRL_HOST."
        ) from None


def _work() -> None:
    if not settings().redis_url:
        raise SettingsError("A worker needs REDIS_URL. Without it, the web server runs the jobs.")
    dash_app()
    from components.background.managers import job_manager
    from components.background.queued import QueuedManager

    manager = job_manager()
    assert isinstance(manager, QueuedManager)
    print(f"Short Rate Lab's worker takes {settings().max_jobs} jobs at once", flush=True)
    manager.work()
