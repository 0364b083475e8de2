"""The manager that the settings call for."""

from functools import cache

from components.background import runner
from components.background.guarded import Guarded
from components.background.local import LocalManager
from components.server.services import services
from components.server.settings import settings

__all__ = ["job_manager", "runner"]


@cache
def job_manager() -> Guarded:
    services()  # says in a sentence if the store is unusable, or Celery is not installed
    if url := settings().redis_url:
        from components.background.queued import QueuedManager

        return QueuedManager(url)
    return LocalManager()
