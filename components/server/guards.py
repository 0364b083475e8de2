"""What stands around every request: limits on its body, headers, plain answers and a log line."""

import logging
import mimetypes
import time
import traceback
from contextlib import ExitStack
from typing import NoReturn

import flask
from dash import Dash
from flask import Response, g, request
from werkzeug.exceptions import BadRequest, HTTPException, InternalServerError

from components.background.jobs import UNEXPECTED
from components.server import admission
from components.server.capacity import UnavailableError
from components.server.services import services
from components.server.settings import MEGABYTE, settings
from components.state.fields import State, state_of

# Parsed JSON can take thirty times its size, unless it is a few long strings, as an upload is.
MOST_JSON_VALUES = 50_000
SLOW_SECONDS = 2
MALFORMED = "This is not a request that the page sends. Reload the page."

log = logging.getLogger(__name__)


def install(app: Dash) -> None:
    """Call this once every callback is registered, for the sake of the scripts' hashes."""
    server: flask.Flask = app.server
    server.debug = False
    # Under `nosniff` a browser trusts the stated type, so the system's table must not decide it.
    for extension, kind in mimetypes.MimeTypes().types_map[True].items():
        mimetypes.add_type(kind, extension)
    # Base64 adds a third to an upload.
    server.config["MAX_CONTENT_LENGTH"] = settings().max_upload_mb * MEGABYTE * 4 // 3 + MEGABYTE
    headers = {
        "Content-Security-Policy": f"default-src 'self'; script-src 'self' "
        f"{' '.join(app.csp_hashes())}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:",
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
    }

    @server.before_request
    def admit() -> None:
        g.start, g.held = time.monotonic(), ExitStack()
        if _is_callback() and "Content-Encoding" in request.headers:
            raise BadRequest  # Dash would unpack it to past the limit
        body = admission.receive(has_body=_is_callback())
        if sum(map(body.count, (b",", b"[", b"{"))) > MOST_JSON_VALUES:
            raise BadRequest
        admission.wait_turn(body, _state(body))
        if _is_callback():
            g.callback = _checked_callback(app)

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(headers)
        _log_request(response)
        return response

    server.teardown_request(lambda _: g.get("held", ExitStack()).close())
    server.register_error_handler(Exception, _answer)
    for prefix in {"/", settings().url_prefix}:
        server.add_url_rule(f"{prefix}healthz", view_func=health)


def sentence(text: str, status: int) -> Response:
    return Response(text, status, mimetype="text/plain")


def health() -> Response:
    services().leases.get("health")
    return sentence("ok", 200)


def on_callback_error(error: Exception) -> NoReturn:
    """Without a handler, Dash prints the exception's message."""
    if isinstance(error, UnavailableError):
        raise error
    log.error("A callback failed", exc_info=error)
    raise InternalServerError(UNEXPECTED)


def _is_callback() -> bool:
    return request.method == "POST" and request.url_rule is not None


def _state(body: bytes) -> State:
    """What a download or a view is asked to work on. Ordering a job is no work on its data."""
    if not _is_callback():
        return request.args.to_dict() if request.endpoint == "send_download" else {}
    if len(body) > admission.LARGE_BYTES:  # it is parsed when its turn has come
        return {}
    message = request.get_json()
    if "inputs" in message:
        message = message["inputs"][0].get("value")
    is_view = isinstance(message, dict) and "ticket" not in message
    return state_of(message.get("state")) if is_view else {}


def _checked_callback(app: Dash) -> str:
    """The name of the callback that the body asks for."""
    if request.path.startswith(f"{settings().url_prefix}channel/"):  # it checks its own message
        return str(request.url_rule)
    body = request.get_json()
    declared = app.callback_map[body["output"]]
    is_poll = declared.get("background") and request.args.get("cacheKey")
    for wanted, given in zip(declared["inputs"], body["inputs"], strict=True):
        if wanted["property"] == "data" and not (is_poll or isinstance(given["value"], dict)):
            raise BadRequest
    return str(declared["inputs"][0]["id"])


def _answer(error: Exception) -> Response | HTTPException:
    if isinstance(error, UnavailableError):
        return sentence(str(error), 503)
    if isinstance(error, HTTPException):
        too_large = (
            f"This upload is larger than the limit of {settings().max_upload_mb} MB. "
            "Cut it to the dates and tenors that you need."
        )
        text = {400: MALFORMED, 413: too_large}.get(error.code or 0, error.description)
        return sentence(str(text), error.code or 500)
    if _is_callback() or request.path.startswith(f"{settings().url_prefix}_dash-component-suites"):
        # A callback's own faults went to `on_callback_error`, so Dash could not use the request.
        place = traceback.extract_tb(error.__traceback__)[-1]
        log.warning("Malformed request: %s in %s", error, place.name)
        return sentence(MALFORMED, 400)
    log.error("A request failed", exc_info=error)
    return sentence(UNEXPECTED, 500)


def _log_request(response: Response) -> None:
    """Pages, downloads, refusals and whatever is slow, by route: a path is the user's text."""
    seconds = time.monotonic() - g.get("start", time.monotonic())
    is_page = response.mimetype == "text/html" and response.status_code == 200
    is_download = "attachment" in response.headers.get("Content-Disposition", "")
    if is_page or is_download or response.status_code >= 400 or seconds > SLOW_SECONDS:
        route = g.get("callback") or request.url_rule or "(no route)"
        log.info("%s %d %.0f ms", route, response.status_code, 1000 * seconds)
