"""How much the reader takes. Real rate files stay far below each figure."""

from engine.errors import InputError

MEGABYTE = 1024 * 1024
MAX_BYTES = 25 * MEGABYTE  # all the files of one reading together
MAX_UNPACKED_BYTES = 150 * MEGABYTE
MAX_CELLS = 4_000_000
MAX_ROWS = 500_000
MAX_SKIPPED_ROWS = 10_000
MAX_COLUMNS = 50_000
MAX_LABELS = 50_000  # different pieces of text, their digits aside
MAX_FILES = 400
MAX_BLOCKS = 400  # in a file, and sheets in a workbook
MAX_SERIES = 500
MAX_WORKBOOK_SECONDS = 30


def require_within(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            f"There are more than {limit:,} {things}, which is the limit. "
            "Keep only the dates and tenors that you need."
        )


def require_size(size: int, limit: int, subject: str) -> None:
    if size > limit:
        raise InputError(
            f"{subject} is larger than the limit of {limit // MEGABYTE} MB. "
            "Keep only the dates and tenors that you need."
        )
