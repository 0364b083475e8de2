"""Computations that depend only on the state: cached, and run in the background when slow.

A view just calls its job. If the result is slow and not yet there, `Pending` tells the browser
to start the one background callback (components/background), and to ask again when that is done.
"""

import copy
import hashlib
import json
import os
import pickle
from collections.abc import Callable, Sequence, Set
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

import engine
from components.server.capacity import UnavailableError
from components.server.services import services
from components.server.settings import MEGABYTE, settings
from components.state.fields import State, subset
from components.storage.recent import Recent
from components.storage.uploads import ID_PATTERN
from engine import InputError
from engine.progress import Progress, quietly

Result = TypeVar("Result")

# Enough for the largest panel with its fit, which would otherwise push each other out.
RECENT_BYTES = 140 * MEGABYTE
# What other data's results may still take while a large file is worked on.
CRAMPED_BYTES = 40 * MEGABYTE
VERSION_VARIABLE = "SHORT_RATE_LAB_CODE"
UNEXPECTED = (
    "Something went wrong on the server, and the fault is logged. "
    "Undo the last change, or try other settings."
)

JOBS: dict[str, "Job[Any]"] = {}
_recent = Recent(RECENT_BYTES)
_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)


class Pending(Exception):
    """The result needs a background run first."""

    def __init__(self, job: "Job[Any]", state: State) -> None:
        self.order = {"name": job.name, "title": job.title, "state": subset(state, job.keys)}


@dataclass
class Job(Generic[Result]):
    """`compute` sees only the state under `keys`.

    `plan` runs before anything else, on every call. It raises an InputError for a run that must
    not start (past a limit, or on removed data), and says whether the run is slow. A `long` job
    usually takes many seconds, and so leaves the last slot to others.
    """

    name: str
    title: str
    keys: Sequence[str]
    plan: Callable[[State], bool]
    compute: Callable[[State, Progress], Result]
    long: bool = False

    def __post_init__(self) -> None:
        JOBS[self.name] = self

    def __call__(self, state: State) -> Result:
        state = subset(state, self.keys)
        slow, key = self.plan(state), self._key(state)
        if not slow:
            outcome = _recent.get(key, lambda: self._attempt(state))
        elif _progress.get() is None:
            outcome = _recent.get(key, lambda: self._shared(key, state))
        else:  # a background run must reach the shared cache, whatever its process remembers
            outcome = self._shared(key, state)
        if isinstance(outcome, InputError):
            raise copy.copy(outcome)
        return cast(Result, outcome)

    def run(self, state: State, progress: Progress) -> Result:
        """Compute here and now, however slow it is."""
        token = _progress.set(progress)
        try:
            return self(state)
        finally:
            _progress.reset(token)

    def _key(self, state: State) -> str:
        """It names the uploads that still exist, so what came from a removed one is not found."""
        digest = hashlib.sha256(json.dumps([CODE_VERSION, self.name, state]).encode()).hexdigest()
        ids = {value for value in state.values() if ID_PATTERN.fullmatch(value)}
        return ":".join([digest, *filter(services().uploads.has, sorted(ids))])

    def _shared(self, key: str, state: State) -> object:
        # Only what this server pickled is ever unpickled: the key is made here.
        if (stored := services().results.get(key)) is not None:
            return pickle.loads(stored)
        if _progress.get() is None:
            raise Pending(self, state)
        outcome = self._attempt(state)
        stored = pickle.dumps(outcome)
        if len(stored) > settings().cache_mb * MEGABYTE / 2:
            raise UnavailableError("The result is too large for this server. Make the run smaller.")
        services().results.put(key, stored)
        return outcome

    def _attempt(self, state: State) -> Result | InputError:
        try:
            return self.compute(state, _progress.get() or quietly)
        except InputError as error:
            return copy.copy(error)  # without its traceback, which holds the data


def job(
    name: str,
    title: str,
    keys: Sequence[str],
    plan: Callable[[State], bool] = lambda _: False,
    long: bool = False,
) -> Callable[[Callable[[State, Progress], Result]], Job[Result]]:
    """Makes a `Job` of the function that computes it."""
    return lambda compute: Job(name, title, keys, plan, compute, long)


def forget_stale_results() -> None:
    """Drop what is idle, and what was computed from an upload that is gone."""

    def is_wanted(key: str) -> bool:
        return all(map(services().uploads.has, key.split(":")[1:]))

    _recent.tidy(is_wanted)
    for key in services().results.names():
        if not is_wanted(key):
            services().results.delete(key)


def make_room(upload_ids: Set[str]) -> None:
    """Drop the largest results that do not come from these uploads."""
    _recent.shrink(CRAMPED_BYTES, spare=lambda key: not upload_ids.isdisjoint(key.split(":")))


def forget_recent_results() -> None:
    _recent.tidy(lambda _: False)


def _code_version() -> str:
    digest = hashlib.sha256()
    for package in (Path(engine.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


# Results cached by other code must not be shown by this one. A job's process is told its server's.
CODE_VERSION = os.environ.get(VERSION_VARIABLE) or _code_version()
