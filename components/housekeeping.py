"""The chores that each web process does, from its first request on."""

import itertools
import logging
import threading
import time
from contextlib import suppress

from components.capacity import UnavailableError
from components.jobs import forget_stale_results
from components.services import services

ROUND_SECONDS = 60
ROUNDS_PER_SWEEP = 60

log = logging.getLogger(__name__)
_started = threading.Lock()


def start() -> None:
    """Not at import: a thread would not survive gunicorn's fork."""
    if _started.acquire(blocking=False):
        threading.Thread(target=_keep_house, daemon=True).start()


def _keep_house() -> None:
    for number in itertools.count():
        try:
            with suppress(UnavailableError):  # already logged
                if number % ROUNDS_PER_SWEEP == 0:
                    services().uploads.tidy()
                forget_stale_results()
        except Exception:
            log.exception("Housekeeping failed")
        time.sleep(ROUND_SECONDS)
