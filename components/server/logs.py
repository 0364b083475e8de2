"""Logs that say what happened and where, and hold nothing that a user sent.

An exception's message may quote a cell or a file's name, and a link's query is the key to its
data. So neither is written, whichever library does the logging.
"""

import logging
import re
import traceback
import warnings
from typing import Any

from components.storage.uploads import ID_PATTERN

_QUERY = re.compile(r"\?\S+")


class DiscreetFormatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s [%(process)d] %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        copy = logging.makeLogRecord(record.__dict__ | {"exc_text": None})
        if isinstance(copy.args, tuple):
            copy.args = tuple(_named(value) for value in copy.args)
        elif isinstance(copy.args, dict) and "exc" in copy.args:  # Celery's report of a failure
            copy.args = {**copy.args, "exc": "see below"}
        copy.msg = _named(copy.msg)
        return ID_PATTERN.sub("<id>", _QUERY.sub("?<query>", super().format(copy)))

    def formatException(self, ei: Any) -> str:
        parts: list[str] = []
        error, trace = ei[1], ei[2]
        while error is not None and len(parts) < 5:
            frames = "".join(traceback.format_tb(trace))
            parts.append(f"Traceback (most recent call last):\n{frames}{_named(error)}")
            error = error.__cause__ or error.__context__
            trace = error and error.__traceback__
        return "\nwhich followed\n".join(parts)


def _named(value: object) -> object:
    return type(value).__name__ if isinstance(value, BaseException) else value


def _warning_without_text(
    message: Warning | str, category: type[Warning], filename: str, lineno: int, line: object = None
) -> str:
    return f"{filename}:{lineno}: {category.__name__}\n"


def configure() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(DiscreetFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("components").setLevel(logging.INFO)
    logging.getLogger("werkzeug").setLevel(logging.CRITICAL)  # its lines quote the request
    warnings.formatwarning = _warning_without_text
    for own in logging.getLogger("gunicorn.error").handlers:
        own.setFormatter(DiscreetFormatter())
