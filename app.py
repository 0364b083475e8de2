"""Short Rate Lab. Run `python app.py`, or point a WSGI server at `app:server`."""

from typing import Any

from components.server.command import dash_app, main

__all__ = ["main"]


def __getattr__(name: str) -> Any:
    """`app` and `server` are built when asked for, which `--help` and a job's process never do."""
    if name not in ("app", "server"):
        raise AttributeError(name)
    return dash_app() if name == "app" else dash_app().server


if __name__ == "__main__":
    main()
