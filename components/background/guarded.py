"""What Dash's two managers lack: a cap on runs, and an answer when a run is lost.

Dash signs the handle that `call_job_fn` returns, so a page can poll or cancel only its own. Left
to itself it makes that a process id, which may be another process's by the time it comes back.
"""

import hashlib
import json
import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager

from components.background import line
from components.background.jobs import JOBS
from components.background.runs import JobRun, MustWaitError
from components.server.capacity import UnavailableError
from components.state.fields import state_of, subset

KEEP_SECONDS = 600
LOST = "The run was lost: its process was ended, or no worker is there to take it."
REFUSALS: dict[str, dict[str, str]] = {
    "busy": {"wait": "the server is busy, so this run waits its turn"},
    "same": {"wait": "waiting for the same run, started on another page"},
    "unknown": {"failure": "This server has no such job. Reload the page."},
    "store": {
        "failure": "The run cannot start, because the server's store is full or does not answer."
    },
}

log = logging.getLogger(__name__)


class Guarded(BaseBackgroundCallbackManager):
    """A handle is the page's ticket, and then a `JobRun` or the name of a refusal."""

    # Turns the backend's errors into UnavailableError.
    faults: Callable[[], AbstractContextManager[None]]

    def launch(self, run: JobRun, job_fn: Callable[..., None], order: dict[str, object]) -> None:
        raise NotImplementedError

    def call_job_fn(self, key: str, job_fn: Callable[..., None], args: Any, context: object) -> str:
        # `context` holds the request's cookies and headers, which no job needs.
        (given,) = args
        ticket = given.get("ticket")
        ticket = ticket % 10**9 if isinstance(ticket, int) else 0
        if (job := JOBS.get(str(given.get("name")))) is None:
            return f"{ticket}-unknown"
        order = {"name": job.name, "state": subset(state_of(given.get("state")), job.keys)}
        identity = hashlib.sha256(json.dumps(order).encode()).hexdigest()
        try:
            with self.faults():
                if job.long:
                    line.note_long(identity)
                run = JobRun.admit(identity, key)
                self.launch(run, job_fn, {**order, "run": str(run)})
        except MustWaitError as error:
            log.info("Job %s must wait: %s", job.name, str(error))
            return f"{ticket}-{error}"
        except UnavailableError:
            return f"{ticket}-store"
        return f"{ticket}-{run}"

    def get_result(self, key: str, job: str | None) -> object:
        ticket, _, rest = (job or "0-unknown").partition("-")
        outcome = REFUSALS.get(rest) or self._outcome(JobRun.parse(rest))
        return self.UNDEFINED if outcome is None else {"ticket": int(ticket), **outcome}

    def _outcome(self, run: JobRun) -> dict[str, Any] | None:
        try:
            with self.faults():
                alive, outcome = run.watch(), super().get_result(run.key, None)
        except UnavailableError as error:
            return {"failure": str(error)}
        if isinstance(outcome, dict):
            ended = {"failure": outcome.get("failure", LOST)}
            return REFUSALS["busy"] if outcome.get("made_way") else ended
        if not alive:
            log.warning("A run was lost")
        return None if alive else {"failure": LOST}

    def get_progress(self, key: str) -> list[dict[str, object]]:
        """Every poll gets a fresh answer, so that a page can tell waiting from silence."""
        news = None
        with suppress(UnavailableError), self.faults():
            news = super().get_progress(key)
        return [{**(news[0] if news else {}), "at": time.time()}]

    def terminate_job(self, job: str | None) -> None:
        rest = (job or "").partition("-")[2]
        if rest and rest not in REFUSALS:
            with suppress(UnavailableError):
                JobRun.parse(rest).cancel()

    def job_running(self, job: str) -> bool:
        return True  # until `get_result` says how it ended

    def get_updated_props(self, key: str) -> dict[str, object]:
        return {}
