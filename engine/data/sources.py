"""Paths, bytes and uploads as one list of named files."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from engine.data import limits
from engine.data.words import quoted
from engine.errors import InputError


@dataclass(frozen=True)
class NamedFile:
    """A file's bytes with its name, which may tell the tenor of a single series."""

    name: str
    content: bytes = field(repr=False)


OneSource = str | os.PathLike[str] | bytes | NamedFile
Source = OneSource | Sequence[OneSource]


def load(source: Source) -> list[NamedFile]:
    sources = source if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("No file was given. Give at least one.", "source")
    limits.require_within(len(sources), limits.MAX_FILES, "files")
    files, size = [], 0
    for one in sources:
        files.append(_load_one(one))
        size += len(files[-1].content)
        limits.require_size(size, limits.MAX_BYTES, "The set of files" if files[1:] else "The file")
    return files


def _load_one(source: object) -> NamedFile:
    if isinstance(source, NamedFile):
        return source
    if isinstance(source, bytes | bytearray | memoryview):
        return NamedFile("", bytes(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Rates cannot be read from a {type(source).__name__}. "
            "Give a path, a file's bytes, or a list of them.",
            "source",
        )
    path = Path(source)
    try:
        with path.open("rb") as file:
            limits.require_size(path.stat().st_size, limits.MAX_BYTES, "The file")
            return NamedFile(path.name, file.read(limits.MAX_BYTES + 1))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"The file {quoted(path, 200)} cannot be opened: {cause}. Check its path.", "source"
        ) from error


def titles(files: list[NamedFile]) -> list[str]:
    """A different name for each of several files; a lone file needs none."""
    if len(files) == 1:
        return [""]
    names = [file.name[:80].replace("=", " ") for file in files]
    return [
        name if name and names.count(name) == 1 else f"{name or 'file'} {number}"
        for number, name in enumerate(names, 1)
    ]
