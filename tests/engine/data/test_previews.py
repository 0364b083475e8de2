"""The first rows of a file, whether or not it is refused."""

from engine.data import NamedFile, SourceColumn, preview
from tests.engine.data.reading_checks import BY_BANK, DAYS, SHEET, workbook


def test_the_preview_of_a_refused_file_offers_its_filters_and_columns():
    shown = preview(NamedFile("banks.csv", BY_BANK.encode()))
    assert (shown.name, shown.shape) == ("banks.csv", (7, 4))
    assert shown.rows[:2] == (("date", "bank", "1M", "3M"), (DAYS[0], "alpha", "3.5", "3.6"))
    assert shown.reading.filters == {"bank": ("alpha", "fixing")}
    assert [column.tenor for column in shown.reading.columns] == ["1M", "3M"]


def test_the_preview_needs_no_date_order_and_no_table():
    assert preview(b"date,3M\n01/02/2020,3.1\n").reading.columns == (
        SourceColumn("3M", "3M", True),
    )
    assert preview(b"only words").rows == (("only words",),)
    assert preview(workbook(a=SHEET, b=[["x"]]), sheet="b").reading.sheets == ("a", "b")
