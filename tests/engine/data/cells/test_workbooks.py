"""Sheets, and workbooks that are too large."""

import io
import re
import struct
import zipfile

import openpyxl
import pytest

from engine.data import limits
from tests.engine.data.reading_checks import (
    DAYS,
    PLAIN,
    SHEET,
    assert_holds,
    dates,
    noted,
    read,
    refusal,
    values,
    workbook,
)


def test_the_first_sheet_with_rates_is_read_unless_another_is_set():
    content = workbook(
        About=[["Version", 2]], Empty=[], Rates=SHEET, More=[["date", "3M"], ["2020-01-16", 3.4]]
    )
    panel = read(content)
    assert_holds(panel)
    assert (panel.reading.sheet, len(panel.reading.sheets)) == ("Rates", 4)
    assert dates(read(content, sheet="More")) == ["2020-01-16"]
    assert dates(read(content, sheet="*")) == [*DAYS, "2020-01-16"]
    assert refusal(content, sheet="Other").choices == ("About", "Rates", "More")


def test_a_sheet_of_offers_goes_before_one_of_bids():
    assert read(workbook(BRIBID=SHEET, BRIBOR=SHEET)).reading.sheet == "BRIBOR"


def test_text_pasted_into_one_column_of_a_workbook_is_split():
    assert_holds(read(workbook(pasted=[[line] for line in PLAIN.splitlines()])))


def test_a_workbook_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    content = io.BytesIO(workbook(rates=SHEET))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(limits.MEGABYTE))
    assert "Unpacked" in str(refusal(content.getvalue()))


@pytest.mark.parametrize("cell", ["XFD1048576", "Z1000000"])
def test_a_tiny_workbook_that_spans_a_huge_sheet_is_refused(cell):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active[cell] = 1
    book.save(content)
    assert "too many cells" in str(refusal(content.getvalue()))


def with_stored_zeros(*cells):
    """A workbook as saved by a program that stores 0 for each formula, as FRED's does."""
    rows = [["date", "3M"], *([f"2020-01-{13 + n}", cell] for n, cell in enumerate(cells))]
    content = io.BytesIO()
    old = zipfile.ZipFile(io.BytesIO(workbook(rates=rows)))
    with zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            xml = re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>", old.read(name))
            new.writestr(name, xml.replace(b"B2-B2</f><v>0", b"B2-B2</f><v>0.00"))
    assert b"</f><v>0" in zipfile.ZipFile(content).read("xl/worksheets/sheet1.xml")
    return content.getvalue()


@pytest.mark.parametrize("formula", ["=NA()", "=1/0", "=#REF!"])
def test_a_formulas_error_is_missing_although_0_is_stored(formula):
    panel = read(with_stored_zeros(1.5, formula, 1.6, 0))
    assert values(panel) == pytest.approx([0.015, 0.016, 0])
    assert "2020-01-14" not in dates(panel)


def test_a_formula_that_was_never_worked_out_is_no_zero():
    panel = read(with_stored_zeros(1.5, "=B2+0.1", 1.6, 1.7))
    assert values(panel) == pytest.approx([0.015, 0.016, 0.017])
    assert noted(panel, "formula without a value")


def test_among_formulas_that_were_worked_out_a_zero_is_a_zero():
    panel = read(with_stored_zeros(1.5, "=B2-1.5", "=B2-B2", "=NA()"))
    assert values(panel) == pytest.approx([0.015, 0, 0])


def old_workbook(*cells):
    """An xls file of dates as serial numbers. A cell of bytes is a formula, stored as 0."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def start(part):
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, bytes):
            return record(6, place + struct.pack("<d6xH", 0, len(value)) + value)
        return record(0x203, place + struct.pack("<d", value))

    book = start(5) + record(0x85, struct.pack("<I2xBx", 37, 1) + b"a") + record(10) + start(16)
    book += b"".join(cell(n, 0, 43843 + n) + cell(n, 1, each) for n, each in enumerate(cells))
    end, free = -2, -1

    def entry(name, kind, child, first, size):
        head = struct.pack("<64sHBB", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1)
        return head + struct.pack("<3i36xiQ", free, free, child, first, size)

    # A compound file: its header, the table of sectors, the directory, and eight sectors of data.
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x8i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, end, 0, end, 0
    )
    sectors = struct.pack("<10i", -3, end, *range(3, 10), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, 4096)
    parts = (header + bytes(4)).ljust(512, b"\xff"), sectors.ljust(512, b"\xff")
    return b"".join([*parts, directory.ljust(512, b"\0"), (book + record(10)).ljust(4096, b"\0")])


def test_an_old_workbooks_errors_are_missing_too():
    not_available, plain_zero = b"\x41\x0a\0", b"\x1e\0\0"
    panel = read(old_workbook(1.5, not_available, 1.6, plain_zero))
    assert dates(panel) == ["2020-01-13", "2020-01-15", "2020-01-16"]
    assert values(panel) == pytest.approx([0.015, 0.016, 0])
