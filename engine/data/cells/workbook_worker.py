"""Prints a workbook's sheets as lines of JSON. Run as a script by `workbook.py`.

It imports nothing of the engine, so that it starts at once.
"""

import contextlib
import datetime
import io
import json
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "seconds")
    return str(cell).replace("\0", "")


def main(wanted: str, cells_left: int, memory: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    names = [sheet.name for sheet in sheets]
    print(json.dumps(names), flush=True)
    characters_left = memory // 4  # one long string may be shared by every cell
    for name in [wanted] if wanted in names else names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells_left -= (last_row + 1) * (last_column + 1)
        if cells_left < 0:
            raise MemoryError
        rows = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
        line = json.dumps([name, rows])
        characters_left -= len(line)
        if characters_left < 0:
            raise MemoryError
        print(line)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
