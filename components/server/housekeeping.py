"""The chores that each web process does, from its first request on."""

import ctypes
import gc
import itertools
import logging
import math
import sys
import threading
import time
from contextlib import suppress

import psutil

from components.background.jobs import forget_stale_results
from components.server.capacity import UnavailableError
from components.server.services import services
from components.server.settings import MEGABYTE

ROUND_SECONDS = 60
ROUNDS_PER_SWEEP = 60
GROWTH_BYTES = 50 * MEGABYTE
M_ARENA_MAX = -8  # of glibc's malloc.h

log = logging.getLogger(__name__)
_started = threading.Lock()
_settled = math.inf  # the resident bytes that are known to be in use


def share_one_heap() -> None:
    """Call this before there are threads. glibc gives each a heap, and the large arrays that one
    has freed are then of no use to the next."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # only glibc has it
            ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)


def start() -> None:
    """Not at import: a thread would not survive gunicorn's fork."""
    if _started.acquire(blocking=False):
        for chore in (_tidy_stores, _watch_memory):
            threading.Thread(target=chore, daemon=True).start()


def _tidy_stores() -> None:
    for number in itertools.count():
        try:
            with suppress(UnavailableError):  # already logged
                if number % ROUNDS_PER_SWEEP == 0:
                    services().uploads.tidy()
                forget_stale_results()
        except Exception:
            log.exception("Housekeeping failed")
        time.sleep(ROUND_SECONDS)


def return_memory() -> None:
    """A large upload leaves a few huge objects in reference cycles. Python collects by count, not
    size, and glibc keeps what has been freed, so the process would grow with each one."""
    global _settled
    process = psutil.Process()
    resident = process.memory_info().rss
    _settled = min(_settled, resident)
    if resident > _settled + GROWTH_BYTES:
        gc.collect()
        with suppress(AttributeError, OSError, TypeError):  # only glibc has it
            ctypes.CDLL(None).malloc_trim(0)
        # What requests under way still hold is looked at again, until it counts as in use.
        _settled = min(process.memory_info().rss, _settled + GROWTH_BYTES // 2)


def _watch_memory() -> None:
    while True:
        return_memory()
        time.sleep(1)
