"""Storage for one machine: a folder of uploads, and diskcache."""

import io
import logging
import os
import sqlite3
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import diskcache

from components.server.capacity import UnavailableError
from components.storage.backends import RESULT_SECONDS, SMALLEST_CHARGE

log = logging.getLogger(__name__)


@contextmanager
def disk_faults() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, diskcache.Timeout) as error:
        cause = getattr(error, "strerror", None) or getattr(error, "sqlite_errorname", "timeout")
        log.error("The data folder cannot be used: %s", cause)
        raise UnavailableError(
            "The server's disk is full or cannot be used. Earlier uploads are safe. "
            "Try again later, or tell whoever runs the server."
        ) from None


def _private(folder: Path) -> Path:
    """Uploads must not be listed by other users, and the caches get unpickled."""
    folder.mkdir(parents=True, exist_ok=True)
    folder.chmod(0o700)
    return folder


class DiskBlobs:
    def __init__(self, folder: Path) -> None:
        self._folder = _private(folder)
        self._lock = threading.Lock()

    @disk_faults()
    def add(self, name: str, content: bytes, capacity: int) -> bool:
        with self._writing():
            sizes = [len(content), *(path.stat().st_size for path in self._folder.glob("*.zip"))]
            fits = sum(max(size, SMALLEST_CHARGE) for size in sizes) <= capacity
            if fits:
                self._write(name, content)
            return fits

    @disk_faults()
    def erase(self, name: str, marker: bytes) -> None:
        with self._writing():
            try:
                self._write(name, marker)
            except OSError:
                self._path(name).unlink()
                with suppress(OSError):
                    self._write(name, marker)

    @disk_faults()
    def open(self, name: str) -> io.BufferedIOBase | None:
        try:
            return self._path(name).open("rb")
        except FileNotFoundError:
            return None

    @disk_faults()
    def names(self) -> list[str]:
        return [path.stem for path in self._folder.glob("*.zip")]

    @disk_faults()
    def tidy(self) -> None:
        with self._writing():
            pass

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """One writer at a time, so a partial file that it finds is a dead writer's."""
        with self._lock, _locked(self._folder):
            for leftover in self._folder.glob("*.partial"):
                leftover.unlink()
            yield

    def _write(self, name: str, content: bytes) -> None:
        partial = self._folder / "upload.partial"
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self._path(name))
        finally:
            partial.unlink(missing_ok=True)

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.zip"


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """A lock on the folder itself, which needs no room on the disk and dies with its process."""
    if sys.platform == "win32":  # without gunicorn, one process does all the writing
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX)
        yield
        os.fsync(handle)
    finally:
        os.close(handle)


class _DiskCache:
    def __init__(self, folder: Path, **options: object) -> None:
        self.handle = diskcache.Cache(str(_private(folder)), sqlite_secure_delete=1, **options)
        self.handle.close()  # it opens again on use; a connection must not cross a fork

    @disk_faults()
    def get(self, key: str) -> bytes | None:
        value: bytes | None = self.handle.get(key)
        return value

    @disk_faults()
    def delete(self, key: str) -> None:
        self.handle.delete(key)


class DiskResults(_DiskCache):
    def __init__(self, folder: Path, capacity: int) -> None:
        super().__init__(folder, size_limit=capacity, cull_limit=0)
        self._capacity = capacity

    @disk_faults()
    def put(self, key: str, value: bytes) -> None:
        # diskcache evicts ten at a time, and could take the new result with the old.
        while len(self.handle) and self.handle.volume() + len(value) > self._capacity:
            self.handle.delete(next(iter(self.handle), key))
        self.handle.set(key, value, expire=RESULT_SECONDS)

    @disk_faults()
    def names(self) -> list[str]:
        self.handle.expire()
        return list(self.handle)


class DiskLeases(_DiskCache):
    @disk_faults()
    def add(self, key: str, value: bytes, seconds: int) -> bool:
        return bool(self.handle.add(key, value, expire=seconds))

    @disk_faults()
    def renew(self, key: str, seconds: int) -> bool:
        return bool(self.handle.touch(key, expire=seconds))
