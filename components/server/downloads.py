"""Files made from the state in a link: /download/<name>?<state>."""

import csv
import io
import mimetypes
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import flask
from dash.development.base_component import Component

from components.background.jobs import Pending
from components.server.capacity import FILES, STREAMS
from components.server.guards import sentence
from components.server.settings import settings
from components.state.fields import State, state_of
from components.ui.controls import page_link
from engine import InputError

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")

_downloads: dict[str, "Download"] = {}


@dataclass(frozen=True)
class Download:
    """`build` checks the state when called, and returns the text whole or in chunks."""

    file_name: str
    build: Callable[[State], str | Iterator[str]]

    def __post_init__(self) -> None:
        _downloads[self.file_name] = self

    def link(self, label: str, class_name: str = "") -> Component:
        classes = f"button {class_name}".strip()
        return page_link(label, f"download/{self.file_name}", class_name=classes)


def send_download(file_name: str) -> flask.Response:
    if file_name not in _downloads:
        flask.abort(404)
    try:
        with FILES.place():
            body = _downloads[file_name].build(state_of(flask.request.args.to_dict()))
    except InputError as error:
        return sentence(str(error), 400)
    except Pending:
        advice = "This result is not ready. Open its page, let the run finish, and try again."
        return sentence(advice, 409)
    response = flask.Response(
        body if isinstance(body, str) else _in_time(body),
        mimetype=mimetypes.guess_type(file_name)[0] or "text/plain",
        headers={
            "Content-Disposition": f'attachment; filename="{file_name}"',
            "Cache-Control": "no-store",
        },
    )
    if response.is_streamed:
        STREAMS.take()
        response.call_on_close(STREAMS.give_back)
    return response


def _in_time(chunks: Iterator[str]) -> Iterator[str]:
    """Raising breaks the connection, so the browser does not take a part for the whole."""
    deadline = time.monotonic() + settings().job_seconds
    for chunk in chunks:
        if time.monotonic() > deadline:
            raise TimeoutError
        yield chunk


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV in which no text can act as a spreadsheet formula. Pass numbers as numbers."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_inert(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS):
        return f"'{cell}"
    return None if cell != cell else cell  # NaN is an empty cell
