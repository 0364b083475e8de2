"""What a backend provides. Any method raises UnavailableError if the backend is full or away."""

import io
from typing import Protocol

# A blob counts as at least a disk block, so the store's size also bounds their number.
SMALLEST_CHARGE = 4096
RESULT_SECONDS = 3600


class Blobs(Protocol):
    """Named byte strings, kept for good."""

    def add(self, name: str, content: bytes, capacity: int) -> bool:
        """Store it whole, unless all blobs together would then pass `capacity` bytes."""

    def erase(self, name: str, marker: bytes) -> None:
        """Replace a blob by a small marker. The blob goes even if there is no room for that."""

    def open(self, name: str) -> io.RawIOBase | io.BufferedIOBase | None: ...

    def names(self) -> list[str]: ...

    def tidy(self) -> None:
        """Mend what a killed process or a deletion by hand left behind."""


class Results(Protocol):
    """Computed results, kept for `RESULT_SECONDS`. The oldest make room for new ones."""

    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, value: bytes) -> None: ...

    def delete(self, key: str) -> None: ...

    def names(self) -> list[str]: ...


class Leases(Protocol):
    """Small values that every process sees, and that lapse unless they are renewed."""

    def get(self, key: str) -> bytes | None: ...

    def add(self, key: str, value: bytes, seconds: int) -> bool:
        """Set the key only if it is free, and say whether it was."""

    def renew(self, key: str, seconds: int) -> bool:
        """Extend the key only if it is still there, and say whether it was."""

    def delete(self, key: str) -> None: ...
