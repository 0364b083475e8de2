"""The one background callback, which runs in the main thread of a job's process."""

import _thread
import faulthandler
import logging
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil
from dash import Input, Output, callback

from components.background.jobs import JOBS, UNEXPECTED, forget_recent_results
from components.background.runs import JobRun
from components.server.capacity import UnavailableError
from components.server.settings import settings
from engine import InputError

BEAT_SECONDS = 0.3
# How long code that cannot be interrupted has, before its process is ended.
GRACE_SECONDS = 3
STANDARD_ERROR = 2
# A quarter of a contested core. With much less, a job would starve on a busy machine.
NICENESS = 5
MADE_WAY = "too long for the slot of short jobs"
UNWANTED = "The run was stopped, because the page was no longer waiting for it."

log = logging.getLogger(__name__)


class Stopped(BaseException):
    """Raised wherever the job happens to be, so no `except Exception` may catch it."""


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
    run, start = JobRun.parse(order["run"]), time.monotonic()
    latest: dict[str, object] = {"fraction": 0.0, "text": ""}

    def progress(fraction: float, text: str) -> None:
        latest.update(fraction=float(fraction), text=text)

    failure, made_way = None, False

    def beat() -> bool:
        nonlocal made_way
        set_progress(dict(latest))
        made_way = run.make_way(time.monotonic() - start)
        return run.beat() and not made_way

    _lower_priority()
    try:
        if not run.begin():
            raise Stopped(UNWANTED)
        with supervised(beat, settings().job_seconds):
            JOBS[order["name"]].run(order["state"], progress)
    except InputError:
        pass  # The view meets the same error, and shows it by its cause.
    except (Stopped, UnavailableError) as error:
        failure = MADE_WAY if made_way else str(error)
    except Exception:
        log.exception("The job %s failed", order["name"])
        failure = UNEXPECTED
    forget_recent_results()  # a Celery process lives on, and must not keep users' data
    with suppress(UnavailableError):
        run.end()
    log.info("Job %s, %.1f s: %s", order["name"], time.monotonic() - start, failure or "done")
    return {"failure": failure, "made_way": failure == MADE_WAY}


def _lower_priority() -> None:
    """The web processes, which answer the sliders, get the processor first."""
    process = psutil.Process()
    with suppress(psutil.Error, OSError):
        if sys.platform == "win32":
            process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        elif parent := process.parent():  # a Celery process comes here again with each job
            process.nice(parent.nice() + NICENESS)


@contextmanager
def supervised(beat: Callable[[], bool], seconds: int) -> Iterator[None]:
    """Raise Stopped in the body after `seconds`, or once `beat` says so."""
    deadline, finished, reason = time.monotonic() + seconds, threading.Event(), UNWANTED

    def interrupt(*_: object) -> None:
        if not finished.is_set():
            raise Stopped(reason)

    def end_process_after(delay: int) -> None:
        # This timer runs outside the interpreter, so it works even if the job holds the GIL.
        faulthandler.dump_traceback_later(delay, exit=True, file=STANDARD_ERROR)

    def keep_watch() -> None:
        nonlocal reason
        while not finished.wait(BEAT_SECONDS):
            if time.monotonic() > deadline:
                reason = (
                    f"The run was stopped at this server's limit of {seconds} seconds. "
                    "Make it smaller."
                )
                break
            with suppress(Exception):  # a store that is away may come back; polls report it
                if not beat():
                    break
        if not finished.is_set():
            end_process_after(GRACE_SECONDS)
            _thread.interrupt_main()

    previous = signal.signal(signal.SIGINT, interrupt)
    end_process_after(seconds + GRACE_SECONDS)
    watcher = threading.Thread(target=keep_watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        try:
            finished.set()
        finally:  # the interruption may arrive just as the body ends
            finished.set()
            watcher.join()
            faulthandler.cancel_dump_traceback_later()
            signal.signal(signal.SIGINT, previous)
