"""When a request may begin its work. The gates are always passed in one order, so none deadlock."""

from collections.abc import Mapping
from contextlib import suppress

import flask
from flask import g, request

from components.background.jobs import make_room
from components.server.capacity import ARRIVALS, LARGE_DATA, REQUESTS, UnavailableError
from components.server.housekeeping import return_memory
from components.server.services import services
from components.server.settings import ARRIVED, MEGABYTE

LARGE_BYTES = MEGABYTE
STALL_SECONDS = 60


def receive(has_body: bool) -> bytes:
    """The request's body. Waiting for it takes no place from requests that are complete."""
    if connection := request.environ.get("gunicorn.socket"):
        connection.settimeout(STALL_SECONDS)  # or a silent client keeps its thread for good
    body = _body() if has_body else b""
    request.environ.get(ARRIVED, lambda: None)()
    return body


def _body() -> bytes:
    stream, length = request.stream, request.content_length  # it refuses one past the limit
    if length is None or length > LARGE_BYTES:
        try:
            g.held.enter_context(ARRIVALS.place())
        except UnavailableError:
            while stream.read(LARGE_BYTES):  # a browser shows no answer until it has sent it all
                pass
            raise
    body = request.get_data()
    if len(body) == request.max_content_length:  # a body of no stated length is cut off there
        flask.abort(413)
    return body


def wait_turn(body: bytes, state: Mapping[str, str]) -> None:
    """Work on a large file takes many times its size, so a process does one such at a time."""
    if len(body) > LARGE_BYTES or _names_large_upload(state):
        g.held.enter_context(LARGE_DATA.place())
        make_room(set(state.values()))
        return_memory()
    g.held.enter_context(REQUESTS.place())


def _names_large_upload(state: Mapping[str, str]) -> bool:
    with suppress(UnavailableError):  # the view will say so
        return any(services().uploads.size(value) > LARGE_BYTES for value in set(state.values()))
    return False
