"""Storage for one machine: a folder of uploads, and diskcache."""

import io
import os
import tempfile
from pathlib import Path

import diskcache


class DiskBlobs:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._folder = folder

    def put(self, name: str, content: bytes) -> None:
        handle, partial = tempfile.mkstemp(dir=self._folder, suffix=".partial")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, self._path(name))
        finally:
            Path(partial).unlink(missing_ok=True)

    def open(self, name: str) -> io.BufferedIOBase | None:
        try:
            return self._path(name).open("rb")
        except FileNotFoundError:
            return None

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.zip"


class DiskCache:
    def __init__(self, folder: Path) -> None:
        # Private, because what is in it gets unpickled.
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.handle = diskcache.Cache(str(folder))

    def get(self, key: str) -> bytes | None:
        value: bytes | None = self.handle.get(key)
        return value

    def set(self, key: str, value: bytes, seconds: int) -> None:
        self.handle.set(key, value, expire=seconds)

    def add(self, key: str, value: bytes, seconds: int) -> bool:
        return bool(self.handle.add(key, value, expire=seconds))

    def delete(self, key: str) -> None:
        self.handle.delete(key)
