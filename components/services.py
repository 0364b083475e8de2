"""The store, the shared cache and the job manager that the settings call for."""

from dataclasses import dataclass
from functools import cache
from typing import Protocol

from dash import DiskcacheManager
from dash.background_callback.managers import BaseBackgroundCallbackManager

from components.settings import SettingsError, settings
from components.storage.disk import DiskBlobs, DiskCache
from components.storage.uploads import UploadStore


class Cache(Protocol):
    """Short-lived values that every worker sees."""

    def get(self, key: str) -> bytes | None: ...

    def set(self, key: str, value: bytes, seconds: int) -> None: ...

    def add(self, key: str, value: bytes, seconds: int) -> bool:
        """Set the key only if it is free, and say whether it was."""

    def delete(self, key: str) -> None: ...


@dataclass(frozen=True)
class Services:
    uploads: UploadStore
    cache: Cache
    manager: BaseBackgroundCallbackManager


@cache
def services() -> Services:
    folder = settings().data_dir
    try:
        blobs, shared = DiskBlobs(folder / "uploads"), DiskCache(folder / "cache")
    except OSError as error:
        raise SettingsError(
            f"The data folder {folder} cannot be used ({error.strerror}). "
            "Set SRL_DATA_DIR to a folder that this user may write to."
        ) from None
    return Services(UploadStore(blobs), shared, DiskcacheManager(shared.handle))
