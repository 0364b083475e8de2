"""gunicorn, taught to stop with its terminal and to drop requests that never finish arriving."""

import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from gunicorn.workers.gthread import ThreadWorker

from components.server.settings import ARRIVED, GRACEFUL_SECONDS, SettingsError, settings

if TYPE_CHECKING:
    from flask import Flask

# Most of them only wait, for a client or for their turn: guards.py lets few work at once.
THREADS = 64
HEADER_SECONDS = 15
# With more than half the threads waiting for clients, one that has waited this long gives way.
CROWDED_SECONDS = 1
LOADING_SECONDS = 120
LONGEST_LINK = 8190  # the most that gunicorn allows; a link can name many columns


class ImpatientWorker(ThreadWorker):  # type: ignore[misc]
    """gunicorn's own lets a half-sent request keep a thread for good."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # Since when each connection has been sending a request, the oldest first.
        self._arriving: dict[socket.socket, float] = {}
        self._past_headers: set[socket.socket] = set()

    def load_wsgi(self) -> None:
        super().load_wsgi()
        application = self.wsgi

        def with_notice(environ: dict[str, Any], start_response: object) -> Any:
            environ[ARRIVED] = lambda: self._arriving.pop(environ["gunicorn.socket"], None)
            return application(environ, start_response)

        self.wsgi: Any = with_notice

    def handle(self, conn: Any) -> Any:
        self._arriving[conn.sock] = time.monotonic()
        try:
            return super().handle(conn)
        finally:
            self._arriving.pop(conn.sock, None)
            self._past_headers.discard(conn.sock)

    def handle_request(self, req: Any, conn: Any) -> Any:
        self._past_headers.add(conn.sock)
        return super().handle_request(req, conn)

    def notify(self) -> None:
        """The main loop calls this at least once a second."""
        super().notify()
        arriving, now = self._arriving.copy(), time.monotonic()
        for place, (connection, since) in enumerate(arriving.items()):
            is_late = now - since > HEADER_SECONDS and connection not in self._past_headers
            is_crowded = len(arriving) - place > THREADS // 2 and now - since > CROWDED_SECONDS
            if is_late or is_crowded:
                with suppress(OSError):
                    connection.shutdown(socket.SHUT_RDWR)


class HangingUpArbiter(Arbiter):  # type: ignore[misc]
    """gunicorn's own takes SIGHUP, which a closing terminal sends, as an order to reload."""

    def handle_hup(self) -> None:
        self.handle_term()


class Application(BaseApplication):  # type: ignore[misc]
    def __init__(self, load: Callable[[], "Flask"], options: dict[str, object]) -> None:
        self._load, self._options = load, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> "Flask":
        try:
            return self._load()
        except SettingsError as error:
            if self.cfg.preload_app:
                raise
            print(error, file=sys.stderr)
            sys.exit(Arbiter.WORKER_BOOT_ERROR)  # on any other code it is started again


def serve(load: Callable[[], "Flask"], announce: Callable[[], None]) -> None:
    options = {
        "bind": settings().address,
        "workers": settings().workers,
        "worker_class": f"{__name__}.{ImpatientWorker.__name__}",
        "threads": THREADS,
        # macOS's system libraries, once loaded, can crash a forked process.
        "preload_app": sys.platform != "darwin",
        "timeout": LOADING_SECONDS,
        "graceful_timeout": GRACEFUL_SECONDS,
        "limit_request_line": LONGEST_LINK,
        "control_socket_disable": True,
        "when_ready": lambda arbiter: announce(),
    }
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # under nohup, it stays ignored
        for kind in (HangingUpArbiter, ImpatientWorker):
            kind.SIGNALS = [each for each in kind.SIGNALS if each != signal.SIGHUP]
    HangingUpArbiter(Application(load, options)).run()
