"""Start the server: gunicorn where it is installed, else Flask's own."""

import argparse
from importlib.util import find_spec

from flask import Flask

from components.settings import settings

THREADS = 4


def serve(server: Flask) -> None:
    argparse.ArgumentParser(
        prog="short-rate-lab",
        description="Serve the Short Rate Lab dashboard. Settings come from the environment: "
        "PORT, SRL_HOST, SRL_DATA_DIR and those in docs/deployment.md.",
    ).parse_args()
    config = settings()
    host = f"[{config.host}]" if ":" in config.host else config.host
    print(f"Short Rate Lab is at http://{host}:{config.port}{config.url_prefix}", flush=True)
    if find_spec("gunicorn") is None:
        server.run(config.host, config.port, debug=False, threaded=True)
    else:
        _run_gunicorn(server, f"{host}:{config.port}", config.workers)


def _run_gunicorn(server: Flask, address: str, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    # Threads and a preloaded app: sync workers leave zombies behind cancelled jobs.
    options = {
        "bind": address,
        "workers": workers,
        "threads": THREADS,
        "preload_app": True,
        "control_socket_disable": True,
    }

    class Application(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    Application().run()
