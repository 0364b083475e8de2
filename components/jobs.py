"""Computations that depend only on the state: cached, and run in the background when slow.

A view just calls its job. If the result is slow and not yet there, `Pending` tells the browser
to start the one background callback, and to ask again when that is done.
"""

import hashlib
import json
import logging
import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from dash import Input, Output, callback

import engine
from components.services import services
from components.settings import settings
from components.state import State, state_of, subset
from engine import InputError

Result = TypeVar("Result")
Progress = Callable[[float, str], None]

KEEP_SECONDS = 3600
RECENT_RESULTS = 32
LEASE_SECONDS = 4
UNEXPECTED = (
    "Something went wrong on the server, and the fault is logged. "
    "Undo the last change, or try other settings."
)

log = logging.getLogger(__name__)
_jobs: dict[str, "Job[Any]"] = {}
_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)


class Pending(Exception):
    """The result needs a background run first."""

    def __init__(self, job: "Job[Any]", state: State) -> None:
        self.order = {"name": job.name, "title": job.title, "state": subset(state, job.keys)}


class JobStoppedError(Exception):
    """The run ended for a reason that says nothing about its input, so it is not remembered."""


@dataclass
class Job(Generic[Result]):
    """`compute` sees only the state under `keys`.

    `plan` runs before anything else, on every call. It raises an InputError for a run that must
    not start (past a limit, or on removed data), and says whether the run is slow.
    """

    name: str
    title: str
    keys: Sequence[str]
    plan: Callable[[State], bool]
    compute: Callable[[State, Progress], Result]
    _recent: OrderedDict[str, Result | InputError] = field(default_factory=OrderedDict)

    def __post_init__(self) -> None:
        _jobs[self.name] = self

    def __call__(self, state: State) -> Result:
        state = subset(state, self.keys)
        slow = self.plan(state)
        key = hashlib.sha256(json.dumps([_code_version(), self.name, state]).encode()).hexdigest()
        in_background = _progress.get() is not None
        # A background run must reach the shared cache, whatever its process remembers.
        outcome = None if in_background and slow else self._recent.pop(key, None)
        if outcome is None:
            outcome = self._shared(key, state) if slow else self._attempt(state)
        self._recent[key] = outcome
        for stale in list(self._recent)[:-RECENT_RESULTS]:
            self._recent.pop(stale, None)
        if isinstance(outcome, InputError):
            raise InputError(str(outcome), outcome.argument, outcome.choices)
        return outcome

    def _shared(self, key: str, state: State) -> Result | InputError:
        # Only what this server pickled is ever unpickled: the key is a hash made here.
        if (stored := services().cache.get(f"result:{key}")) is not None:
            outcome: Result | InputError = pickle.loads(stored)
            return outcome
        if _progress.get() is None:
            raise Pending(self, state)
        outcome = self._attempt(state)
        services().cache.set(f"result:{key}", pickle.dumps(outcome), KEEP_SECONDS)
        return outcome

    def _attempt(self, state: State) -> Result | InputError:
        try:
            return self.compute(state, _progress.get() or (lambda fraction, text: None))
        except InputError as error:
            return InputError(str(error), error.argument, error.choices)


@cache
def _code_version() -> str:
    """Results cached by other code must not be shown by this one."""
    digest = hashlib.sha256()
    for package in (Path(engine.__file__).parent, Path(__file__).parent):
        for path in sorted(package.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


@contextmanager
def _slot(beat: Callable[[], None]) -> Iterator[None]:
    """One of the server's job slots, leased briefly so that a killed job frees its own."""
    shared = services().cache
    slots = (f"slot:{index}" for index in range(settings().max_jobs))
    slot = next((name for name in slots if shared.add(name, b"", LEASE_SECONDS)), None)
    if slot is None:
        raise JobStoppedError("The server is busy with other runs. Try again in a moment.")
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(0.4):
            shared.set(slot, b"", LEASE_SECONDS)
            beat()

    keeper = threading.Thread(target=renew, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        finished.set()
        keeper.join()
        shared.delete(slot)


@callback(
    Output("job-done", "data"),
    Input("job-order", "data"),
    background=True,
    progress=Output("job-progress", "data"),
    cancel=Input("job-cancel", "data"),
    interval=300,
    prevent_initial_call=True,
)
def run_job(set_progress: Callable[[object], None], order: dict[str, Any]) -> dict[str, object]:
    start, limit = time.monotonic(), settings().job_seconds
    latest: dict[str, object] = {"fraction": 0.0, "text": ""}

    def progress(fraction: float, text: str) -> None:
        latest.update(fraction=float(fraction), text=text)
        if time.monotonic() - start > limit:
            raise JobStoppedError(
                f"The run was stopped at this server's limit of {limit} seconds. Make it smaller."
            )

    failure = None
    token = _progress.set(progress)
    try:
        with _slot(lambda: set_progress({**latest, "seconds": time.monotonic() - start})):
            _jobs[order["name"]](state_of(order["state"]))
    except InputError:
        pass  # The view meets the same error, and shows it by its cause.
    except JobStoppedError as error:
        failure = str(error)
    except Exception:
        log.exception("A background job failed")
        failure = UNEXPECTED
    finally:
        _progress.reset(token)
    return {"ticket": order.get("ticket"), "failure": failure}
