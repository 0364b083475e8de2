"""What a server says when it cannot do something now, and its limits on heavy work in requests."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from engine import InputError

PATIENCE_SECONDS = 4
# Shorter than the minute after which a proxy gives up.
TURN_SECONDS = 45


class UnavailableError(Exception):
    """The server is busy, or its store is full or away. The message is for the user.

    This is no InputError: it says nothing of the input, and must never be cached as its result.
    """


def past_limit(paths: int, steps: int, limit: int, key: str) -> InputError:
    return InputError(
        f"{paths:,} paths of {steps:,} steps pass this server's limit of {limit:,} for paths × "
        f"steps. Use at most {limit // steps:,} paths, or fewer steps.",
        key,
    )


class Gate:
    """Lets `places` requests of this process do a kind of work at once. A holder may re-enter."""

    def __init__(self, places: int, work: str, patience: float | None = None) -> None:
        self._patience = patience
        self._places = threading.BoundedSemaphore(places)
        self._inside = ContextVar(work, default=False)
        self._sentence = f"The server is busy with {work}. Try again in a moment."

    def take(self) -> None:
        if not self._places.acquire(timeout=self._patience or PATIENCE_SECONDS):
            raise UnavailableError(self._sentence)

    def give_back(self) -> None:
        self._places.release()

    @contextmanager
    def place(self) -> Iterator[None]:
        if self._inside.get():
            yield
            return
        self.take()
        self._inside.set(True)
        try:
            yield
        finally:
            self._inside.set(False)
            self.give_back()


ARRIVALS = Gate(2, "other large uploads", TURN_SECONDS)
LARGE_DATA = Gate(1, "other work on large files", TURN_SECONDS)
REQUESTS = Gate(8, "other requests", TURN_SECONDS)
FILES = Gate(2, "other people's files")
STREAMS = Gate(2, "other large downloads")
