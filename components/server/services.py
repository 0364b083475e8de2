"""The stores that the settings call for: on disk, or in Redis."""

import logging
import sqlite3
import time
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec

from components.server.settings import MEGABYTE, Settings, SettingsError, settings
from components.storage.backends import Blobs, Leases, Results
from components.storage.disk import DiskBlobs, DiskLeases, DiskResults
from components.storage.uploads import UploadStore

REDIS_WAIT_SECONDS = 5

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Services:
    uploads: UploadStore
    results: Results
    leases: Leases


@cache
def services() -> Services:
    return open_services(settings())


def open_services(config: Settings) -> Services:
    room = config.cache_mb * MEGABYTE
    blobs, results, leases = (
        _in_redis(config.redis_url, room) if config.redis_url else _on_disk(config, room)
    )
    uploads = UploadStore(blobs, config.store_mb * MEGABYTE, config.retention_days)
    return Services(uploads, results, leases)


def _on_disk(config: Settings, room: int) -> tuple[Blobs, Results, Leases]:
    folder = config.data_dir
    try:
        blobs = DiskBlobs(folder / "uploads")
        return blobs, DiskResults(folder / "results", room), DiskLeases(folder / "jobs")
    except (OSError, sqlite3.Error) as error:
        raise SettingsError(
            f"The data folder {folder} cannot be used ({getattr(error, 'strerror', error)}). "
            "Set SRL_DATA_DIR to a folder that this user may write to, on a disk with room."
        ) from None


def _in_redis(url: str, room: int) -> tuple[Blobs, Results, Leases]:
    if not (find_spec("celery") and find_spec("redis")):
        raise SettingsError("REDIS_URL needs Celery and redis-py: install short-rate-lab[celery].")
    from components.storage import redis

    client = redis.connect(url)
    deadline = time.monotonic() + REDIS_WAIT_SECONDS  # Redis may be starting too
    while reason := redis.why_unusable(client):
        if time.monotonic() > deadline:
            raise SettingsError(reason)
        time.sleep(1)
    for risk in redis.risks(client):
        log.warning(risk)
    return redis.RedisBlobs(client), redis.RedisResults(client, room), redis.RedisLeases(client)
