"""Uploads, kept as their original bytes under a random id.

Format 1 is a zip archive: `manifest.json`, and the files as members `0`, `1`, … Every later
version must go on reading it. A removed or expired upload leaves a manifest alone, so that its
links can say what happened.
"""

import hashlib
import hmac
import io
import json
import logging
import re
import secrets
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from components.storage.backends import Blobs
from engine import InputError
from engine.data import NamedFile

FORMAT_VERSION = 1
ID_PATTERN = re.compile(r"[0-9a-f]{32}")
LONGEST_NAME = 120

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Receipt:
    """`removal_token` goes to the uploader alone, and only its hash is stored."""

    id: str
    removal_token: str


class MissingUploadError(InputError):
    """The id leads to no data."""


class UploadStore:
    def __init__(self, blobs: Blobs, capacity: int, retention_days: int | None = None) -> None:
        self._blobs, self._capacity, self._retention_days = blobs, capacity, retention_days

    def save(self, files: Sequence[NamedFile]) -> Receipt:
        receipt = Receipt(secrets.token_hex(16), secrets.token_hex(16))
        manifest = {
            "names": [file.name[-LONGEST_NAME:] for file in files],
            "uploaded": _now(),
            "removal_hash": _digest(receipt.removal_token),
        }
        packed = _pack(manifest, [file.content for file in files])
        if not self._blobs.add(receipt.id, packed, self._capacity):
            log.warning("The store is full, and refused an upload of %d bytes", len(packed))
            raise InputError(
                "This server's store is full, so the upload was not kept. Remove an earlier "
                "upload of yours, or ask whoever runs the server to make room."
            )
        log.info("Stored an upload of %d bytes", len(packed))
        return receipt

    def names(self, upload_id: str) -> list[str]:
        """The files' names. This is also the cheap way to learn that the upload still exists."""
        return [str(name) for name in self._read(upload_id, with_files=False)[0]["names"]]

    def files(self, upload_id: str) -> list[NamedFile]:
        manifest, contents = self._read(upload_id, with_files=True)
        return [NamedFile(*pair) for pair in zip(manifest["names"], contents, strict=True)]

    def size(self, upload_id: str) -> int:
        """In bytes as stored, or 0 for text that is no upload's id."""
        blob = self._blobs.open(upload_id) if ID_PATTERN.fullmatch(upload_id) else None
        if blob is None:
            return 0
        with blob:
            return blob.seek(0, io.SEEK_END)

    def has(self, upload_id: str) -> bool:
        with suppress(MissingUploadError):
            self.names(upload_id)
            return True
        return False

    def remove(self, upload_id: str, removal_token: str) -> None:
        manifest = self._read(upload_id, with_files=False)[0]
        if not hmac.compare_digest(manifest["removal_hash"], _digest(removal_token)):
            raise InputError("Only the browser that uploaded a file can remove it.")
        self._blobs.erase(upload_id, _pack({"removed": _now()}, []))
        log.info("An upload was removed by its owner")

    def tidy(self) -> None:
        """Delete what a killed process left half written, and the uploads that have expired."""
        self._blobs.tidy()
        for upload_id in self._blobs.names() if self._retention_days else ():
            with suppress(MissingUploadError):
                if expired := self._expiry(self._unpack(upload_id, with_files=False)[0]):
                    self._blobs.erase(upload_id, _pack({"expired": expired}, []))
                    log.info("An upload expired")

    def _expiry(self, manifest: dict[str, Any]) -> str | None:
        """When the retention ran out, if it has and the files are still stored."""
        if self._retention_days is None or "uploaded" not in manifest:
            return None
        end = datetime.fromisoformat(manifest["uploaded"]) + timedelta(self._retention_days)
        return end.isoformat() if end <= datetime.now(UTC) else None

    def _read(self, upload_id: str, with_files: bool) -> tuple[dict[str, Any], list[bytes]]:
        manifest, contents = self._unpack(upload_id, with_files)
        if "removed" in manifest:
            raise MissingUploadError(
                f"Whoever uploaded this data removed it on {manifest['removed'][:10]}. "
                "Ask them for the file, and upload it again."
            )
        if expired := manifest.get("expired") or self._expiry(manifest):
            raise MissingUploadError(
                f"This upload expired on {expired[:10]}: the server keeps uploads for a limited "
                "time. Upload the file again."
            )
        return manifest, contents

    def _unpack(self, upload_id: str, with_files: bool) -> tuple[dict[str, Any], list[bytes]]:
        blob = self._blobs.open(upload_id) if ID_PATTERN.fullmatch(upload_id) else None
        if blob is None:
            raise MissingUploadError(
                "This server has no data under the link's id. The link may be cut short or be "
                "from another server: ask for it again, or upload the file."
            )
        try:
            with blob, zipfile.ZipFile(blob) as archive:
                manifest = json.loads(archive.read("manifest.json"))
                if manifest["format"] > FORMAT_VERSION:
                    raise MissingUploadError(
                        "This upload was stored by a newer version of Short Rate Lab. "
                        "Update the server."
                    )
                count = len(manifest.get("names", ())) if with_files else 0
                return manifest, [archive.read(str(index)) for index in range(count)]
        except (zipfile.BadZipFile, EOFError, KeyError, json.JSONDecodeError):
            raise MissingUploadError(
                "The stored copy of this upload is damaged. Upload the file again."
            ) from None


def _pack(manifest: dict[str, Any], contents: Sequence[bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": FORMAT_VERSION, **manifest}))
        for index, content in enumerate(contents):
            archive.writestr(str(index), content)
    return buffer.getvalue()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
