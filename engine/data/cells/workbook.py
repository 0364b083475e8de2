"""Workbooks to rows of text.

The workbook library allocates whatever area a file claims, and aborts the process when that
fails. So it runs in a process of its own, with bounded memory and time.
"""

import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from engine.data import limits
from engine.data.options import ALL_SHEETS
from engine.data.words import listed, quoted
from engine.errors import InputError

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKER = Path(__file__).with_name("workbook_worker.py")
_BASE_MEMORY, _MEMORY_PER_BYTE = 96 * limits.MEGABYTE, 12
_DAMAGED = (
    "The file is not a readable workbook: it is damaged, locked by a password, or another "
    "kind of archive. Save the table again as xlsx or CSV."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_sheets(
    content: bytes, sheet: str | None
) -> tuple[tuple[str, ...], dict[str, list[list[str]]]]:
    """The names of all sheets, visible ones first, and the rows of `sheet` or of each."""
    size = unpacked_size(content)
    limits.require_size(size, limits.MAX_UNPACKED_BYTES, "Unpacked, the workbook")
    task = [(sheet or "")[:200], limits.MAX_CELLS, _BASE_MEMORY + _MEMORY_PER_BYTE * size]
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(_WORKER), json.dumps(task)],
            input=content,
            capture_output=True,
            timeout=limits.MAX_WORKBOOK_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(
            f"The workbook did not open within the limit of {limits.MAX_WORKBOOK_SECONDS} "
            "seconds. Save the table as CSV."
        ) from error
    lines = done.stdout.splitlines()
    names = tuple(json.loads(lines[0])) if lines else ()
    limits.require_within(len(names), limits.MAX_BLOCKS, "sheets")
    if done.returncode and re.search(rb"MemoryError|memory alloc|Cell limit", done.stderr):
        raise InputError(
            f"The workbook spans too many cells for its size (the limit is {limits.MAX_CELLS:,}). "
            "Choose one sheet, delete stray cells far from the table, or save it as CSV.",
            "sheet",
            names,
        )
    if done.returncode or not names:
        raise InputError(_DAMAGED)
    if sheet not in (None, ALL_SHEETS, *names):
        raise InputError(
            f"The workbook has no sheet {quoted(sheet)}. Choose from {listed(map(quoted, names))}.",
            "sheet",
            names,
        )
    return names, dict(map(json.loads, lines[1:]))


def unpacked_size(content: bytes) -> int:
    if not content.startswith(_ZIP):
        return len(content)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError) as error:
        raise InputError(_DAMAGED) from error
