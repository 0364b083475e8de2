"""Settings, read from the environment and checked once at start."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

MEGABYTE = 1_000_000
GRACEFUL_SECONDS = 30
# In a WSGI environment: what to call, to tell the server that the whole request is there.
ARRIVED = "short_rate_lab.arrived"


class SettingsError(SystemExit):
    """Stops the start with a sentence instead of a traceback."""


@dataclass(frozen=True)
class Settings:
    host: str
    port: int
    workers: int
    data_dir: Path
    url_prefix: str
    max_upload_mb: int
    max_path_steps: int
    max_jobs: int
    job_seconds: int
    store_mb: int
    cache_mb: int
    retention_days: int | None
    redis_url: str | None = field(repr=False)  # it may hold a password

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def read_settings(environment: Mapping[str, str]) -> Settings:
    def whole(name: str, default: int, least: int, most: int) -> int:
        text = environment.get(name, "").strip() or str(default)
        if not (re.fullmatch(r"[0-9]{1,12}", text) and least <= int(text) <= most):
            raise SettingsError(f"{name}={text!r} must be a whole number from {least} to {most}.")
        return int(text)

    prefix = environment.get("SRL_URL_PREFIX", "").strip("/")
    if not re.fullmatch(r"([\w-]+(/[\w-]+)*)?", prefix, re.ASCII):
        raise SettingsError(f"SRL_URL_PREFIX={prefix!r} must be a plain path, such as /rates/.")
    home = Path(environment.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return Settings(
        host=environment.get("SRL_HOST") or "127.0.0.1",
        port=whole("PORT", 8050, 1, 65535),
        workers=whole("SRL_WORKERS", 2, 1, 256),
        data_dir=Path(environment.get("SRL_DATA_DIR") or home / "short-rate-lab").expanduser(),
        url_prefix=f"/{prefix}/" if prefix else "/",
        max_upload_mb=whole("SRL_MAX_UPLOAD_MB", 25, 1, 25),
        max_path_steps=whole("SRL_MAX_PATH_STEPS", 2_500_000, 1_000_000, 100_000_000),
        max_jobs=whole("SRL_MAX_JOBS", 4, 1, 256),
        job_seconds=whole("SRL_JOB_SECONDS", 300, 1, 86_400),
        store_mb=whole("SRL_STORE_MB", 1000, 1, 1_000_000),
        cache_mb=whole("SRL_CACHE_MB", 256, 16, 100_000),
        retention_days=whole("SRL_RETENTION_DAYS", 0, 0, 36_500) or None,
        redis_url=_redis_url(environment.get("REDIS_URL", "").strip()),
    )


def _redis_url(text: str) -> str | None:
    if not text:
        return None
    with suppress(ValueError):
        url = urlsplit(text)
        is_redis = url.scheme in ("redis", "rediss") and re.fullmatch(r"/?[0-9]*", url.path)
        if is_redis and url.hostname and url.port != 0:
            return text
    raise SettingsError("REDIS_URL must look like redis://host:6379/0, or rediss://… for TLS.")


@cache
def settings() -> Settings:
    return read_settings(os.environ)
