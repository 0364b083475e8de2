"""The server for one user, where gunicorn is not installed. Each connection gets a thread."""

import signal
import threading
from collections.abc import Callable

from flask import Flask
from werkzeug.serving import ThreadedWSGIServer, WSGIRequestHandler

from components.server.settings import GRACEFUL_SECONDS, settings


class Handler(WSGIRequestHandler):
    timeout = GRACEFUL_SECONDS


def serve(load: Callable[[], Flask], announce: Callable[[], None]) -> None:
    listener = ThreadedWSGIServer(settings().host, settings().port, load(), Handler)
    listener.daemon_threads = False  # closing then waits for the requests under way
    signal.signal(signal.SIGTERM, lambda *_: threading.Thread(target=listener.shutdown).start())
    announce()
    listener.serve_forever()
