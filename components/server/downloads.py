"""Files made from the state in a link: /download/<name>?<state>."""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import flask
import numpy as np
import pandas as pd
from dash.development.base_component import Component

from components.background.jobs import Pending
from components.server.capacity import FILES, STREAMS
from components.server.guards import sentence
from components.server.settings import settings
from components.state.fields import State, state_of
from components.ui.controls import page_link
from engine import InputError

# Where a formula could start. A spreadsheet that splits on semicolons or tabs takes no notice of
# quotes that open after a comma, so each of those starts a cell. assets/export.js has the same.
FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[ "]*[-=+@])|^(?=[\t\r\n])')
NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')
# Not the system's table, where Windows has CSV as an Excel workbook.
MIME_TYPES = {"csv": "text/csv", "json": "application/json", "html": "text/html"}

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
        mimetype=MIME_TYPES.get(file_name.rpartition(".")[2], "text/plain"),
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
    return "".join(f"{','.join(map(_cell, row))}\r\n" for row in rows)


def _cell(value: object) -> str:
    if isinstance(value, float | int | np.number):
        return "" if value != value else str(value)
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    text = FORMULA.sub("'", str(value))
    return '"{}"'.format(text.replace('"', '""')) if NEEDS_QUOTES.search(text) else text


def inert_comment(line: str) -> str:
    """For a `#` line, which cannot be quoted, so that a comma in it starts a cell too."""
    pieces = " ".join(line.replace('"', "”").split()).split(",")
    return ",".join(FORMULA.sub("'", piece) for piece in pieces)
