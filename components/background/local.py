"""Jobs on one machine, each in a process of its own."""

import logging
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import cast

from dash import DiskcacheManager

from components.background.guarded import KEEP_SECONDS, Guarded
from components.background.jobs import CODE_VERSION, VERSION_VARIABLE
from components.background.runs import JobRun
from components.server import logs
from components.server.capacity import UnavailableError
from components.server.services import services
from components.storage.disk import DiskLeases, disk_faults

PAGES_MODULE = "components.application"
# The first job waits for the fork server to import the pages.
LOADING_SECONDS = 90
SOURCE_ROOT = str(Path(__file__).parents[2])

log = logging.getLogger(__name__)
_starting = threading.Lock()


class LocalManager(Guarded, DiskcacheManager):
    def __init__(self) -> None:
        super().__init__(cast(DiskLeases, services().leases).handle)
        self.faults = disk_faults

    def launch(self, run: JobRun, job_fn: Callable[..., None], order: dict[str, object]) -> None:
        threading.Thread(target=_see_through, args=(run, order), daemon=True).start()


def _see_through(run: JobRun, order: dict[str, object]) -> None:
    try:
        run.allow(LOADING_SECONDS)
        with _starting:
            process = _new_process(run.key, order)
            process.start()
        process.join()
    except (OSError, EOFError, UnavailableError):
        log.exception("A job's process could not be started")
    finally:
        with suppress(UnavailableError):
            run.release()


def _new_process(key: str, order: dict[str, object]) -> multiprocessing.process.BaseProcess:
    """Dash would fork this process, and the child would keep its sockets and any lock that
    another thread held. A fork server has the pages loaded, and no threads."""
    os.environ[VERSION_VARIABLE] = CODE_VERSION
    # A new interpreter would otherwise import whatever the working folder has under our names.
    os.environ["PYTHONSAFEPATH"] = "1"
    if sys.platform in ("win32", "darwin"):  # one cannot fork, and the other not safely
        context = multiprocessing.get_context("spawn")
    else:
        # The fork server does not inherit sys.path.
        paths = [SOURCE_ROOT, *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
        os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(filter(None, paths)))
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([PAGES_MODULE])
    return context.Process(target=_compute, args=(key, order), daemon=True)


def _compute(key: str, order: dict[str, object]) -> None:
    __import__(PAGES_MODULE)
    logs.configure()
    manager = LocalManager()
    (job_fn,) = manager.func_registry.values()
    with suppress(UnavailableError), disk_faults():
        job_fn(key, manager._make_progress_key(key), [order], {}, expire=KEEP_SECONDS)
