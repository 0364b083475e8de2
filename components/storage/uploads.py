"""Uploads, kept as their original bytes under a random id.

Format 1 is a zip archive: `manifest.json`, and the files as members `0`, `1`, … Every later
version must go on reading it.
"""

import hashlib
import hmac
import io
import json
import re
import secrets
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Protocol

from engine import InputError
from engine.data import NamedFile

FORMAT_VERSION = 1
ID_PATTERN = re.compile(r"[0-9a-f]{32}")
LONGEST_NAME = 120


class Blobs(Protocol):
    """Named byte strings. A `put` happens whole or not at all."""

    def put(self, name: str, content: bytes) -> None: ...

    def open(self, name: str) -> io.BufferedIOBase | None: ...


@dataclass(frozen=True)
class Receipt:
    """`removal_token` goes to the uploader alone, and only its hash is stored."""

    id: str
    removal_token: str


class UploadStore:
    def __init__(self, blobs: Blobs) -> None:
        self._blobs = blobs

    def save(self, files: Sequence[NamedFile]) -> Receipt:
        receipt = Receipt(secrets.token_hex(16), secrets.token_hex(16))
        manifest = {
            "names": [file.name[-LONGEST_NAME:] for file in files],
            "uploaded": _now(),
            "removal_hash": _digest(receipt.removal_token),
        }
        self._blobs.put(receipt.id, _pack(manifest, [file.content for file in files]))
        return receipt

    def names(self, upload_id: str) -> list[str]:
        """The files' names. This is also the cheap way to learn that the upload still exists."""
        return [str(name) for name in self._read(upload_id, with_files=False)[0]["names"]]

    def files(self, upload_id: str) -> list[NamedFile]:
        manifest, contents = self._read(upload_id, with_files=True)
        return [NamedFile(*pair) for pair in zip(manifest["names"], contents, strict=True)]

    def remove(self, upload_id: str, removal_token: str) -> None:
        """Replace the upload by a marker, so that its links can say what happened."""
        manifest = self._read(upload_id, with_files=False)[0]
        if not hmac.compare_digest(manifest["removal_hash"], _digest(removal_token)):
            raise InputError("Only the browser that uploaded a file can remove it.")
        self._blobs.put(upload_id, _pack({"removed": _now()}, []))

    def _read(self, upload_id: str, with_files: bool) -> tuple[dict[str, Any], list[bytes]]:
        blob = self._blobs.open(upload_id) if ID_PATTERN.fullmatch(upload_id) else None
        if blob is None:
            raise MissingUploadError(
                "This server has no data under the link's id. The link may be cut short or be "
                "from another server: ask for it again, or upload the file."
            )
        try:
            with blob, zipfile.ZipFile(blob) as archive:
                manifest = json.loads(archive.read("manifest.json"))
                _require_readable(manifest)
                count = len(manifest["names"]) if with_files else 0
                return manifest, [archive.read(str(index)) for index in range(count)]
        except (zipfile.BadZipFile, KeyError, json.JSONDecodeError):
            raise MissingUploadError(
                "The stored copy of this upload is damaged. Upload the file again."
            ) from None


class MissingUploadError(InputError):
    """The id leads to no data."""


def _require_readable(manifest: dict[str, Any]) -> None:
    if manifest["format"] > FORMAT_VERSION:
        raise MissingUploadError(
            "This upload was stored by a newer version of Short Rate Lab. Update the server."
        )
    if "removed" in manifest:
        raise MissingUploadError(
            f"Whoever uploaded this data removed it on {manifest['removed'][:10]}. "
            "Ask them for the file, and upload it again."
        )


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
