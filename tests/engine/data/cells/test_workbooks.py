"""Sheets, and workbooks that are too large."""

import io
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
    read,
    refusal,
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
    assert refusal(content, sheet="Other").choices == panel.reading.sheets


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
