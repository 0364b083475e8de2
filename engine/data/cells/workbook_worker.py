"""Prints a workbook's sheets as lines of JSON. Run as a script by `workbook.py`.

It imports nothing of the engine, so that it starts at once.
"""

import contextlib
import datetime
import io
import json
import re
import sys
import zipfile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

# A program that writes formulas without working them out stores 0 as their value, and the
# workbook library gives only that value. FRED writes every missing rate so, as =NA().
_XLSX_ZERO = re.compile(rb'<c (r="\w+")[^<>]*>\s*<f[^<>]*?(?:/>|>([^<]*)</f>)\s*<v>0(?:\.0)?</v>')
_XLSX_RESULT = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*<v>(?!0(?:\.0)?<|<)")
_ERROR = re.compile(rb"(?i)[=+ ]*(?:NA\(\)|#[A-Z/0]+[!?]?|\d+/0) *")
# A FORMULA record: its cell, a value of 0, its flags, and NA() or an error as its only token.
_XLS_ZERO = re.compile(
    rb"(?s)(\x06\0[\x18-\x1a]\0.{6})\0{8}"
    rb"(?=.{6}(?:\x03\0[!Aa]\n\0|\x04\0[\"Bb]\0\n\0|\x02\0\x1c))"
)
_UNWORKED = b"formula without a value"
_XLS_NA = b"\x02\0\x2a\0\0\0\xff\xff"


def _with_errors_marked(content: bytes) -> bytes:
    """The workbook with a word in place of the 0 of each error or formula never worked out."""
    if not content.startswith(b"PK"):
        return _XLS_ZERO.sub(lambda record: record[1] + _XLS_NA, content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        stale = "xl/workbook.xml" in archive.namelist() and bool(
            re.search(rb'fullCalcOnLoad="(?:1|true)"', archive.read("xl/workbook.xml"))
        )
        marked = {name: xml for name in parts if (xml := _marked(archive.read(name), stale))}
        if not marked:
            return content
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
            for name in dict.fromkeys(archive.namelist()):
                target.writestr(name, marked.pop(name, b"") or archive.read(name))
    return copy.getvalue()


def _marked(sheet: bytes, stale: bool) -> bytes | None:
    """None if nothing needs marking. A `stale` workbook asks to be worked out when opened."""
    marked = sheet.replace(b' t="e">', b' t="str">')  # the library leaves errors blank
    if b"</f>" in sheet:
        unworked = stale and not _XLSX_RESULT.search(sheet)

        def mark(cell: re.Match[bytes]) -> bytes:
            text = b"#N/A" if _ERROR.fullmatch(cell[2] or b"") else _UNWORKED * unworked
            return b'<c %b t="str"><v>%b</v>' % (cell[1], text) if text else cell[0]

        marked = _XLSX_ZERO.sub(mark, marked)
    return None if marked == sheet else marked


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
    book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_marked(sys.stdin.buffer.read())))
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
