"""Keywords, refusals, several files, workbooks, limits and the preview."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from engine.data import NamedFile, SourceColumn, limits, preview, read_rates
from tests.engine.data.reading_checks import (
    CURVES,
    DAYS,
    PLAIN,
    assert_holds,
    dates,
    noted,
    read,
    refusal,
    workbook,
)

BY_BANK = "date,bank,1M,3M\n" + "".join(
    f"{day},alpha,3.5,3.6\n{day},fixing,{a},{b}\n"
    for day, a, b in zip(DAYS, *CURVES.values(), strict=True)
)
SHEET = [
    ["date", "1M", "3M"],
    *zip(map(datetime.datetime.fromisoformat, DAYS), *CURVES.values(), strict=True),
]


def one_tenor(tenor, header="value"):
    lines = (f"{day},{rate}\n" for day, rate in zip(DAYS, CURVES[tenor], strict=True))
    return (f"date,{header}\n" + "".join(lines)).encode()


def daily(values):
    days = pd.bdate_range("2020-01-01", periods=len(values))
    return pd.DataFrame(values, days, ["1M", "3M"]).to_csv()


def test_a_path_reads_like_its_bytes(tmp_path):
    path = tmp_path / "rates.csv"
    path.write_text(PLAIN)
    assert_holds(read_rates(path))
    assert_holds(read_rates(str(path)))


def test_the_recorded_guesses_give_the_same_panel_when_set():
    text = "Datum;1M;3M\n13.1.2020;3,11;3,31\n14.1.2020;3,12;3,35\n15.1.2020;3,14;3,32\n"
    guesses = {
        "unit": "percent",
        "date_order": "day-first",
        "decimal": ",",
        "encoding": "utf-8",
        "separator": "semicolon",
        "layout": "dates-down",
        "date_column": "Datum",
        "convention": "continuous",
    }
    reading = read(text).reading
    assert {name: getattr(reading, name) for name in guesses} == guesses
    assert_holds(read(text, **guesses))


@pytest.mark.parametrize("columns", [{"a": "3M", "b": "1 month"}, ["a=3M", "B=1m"]])
def test_columns_are_chosen_and_given_tenors(columns):
    text = "date,b,a,c\n2020-01-13,3.11,3.31,1\n2020-01-14,3.12,3.35,1\n2020-01-15,3.14,3.32,1\n"
    panel = read(text, columns=columns)
    assert_holds(panel)
    assert panel.reading.columns == (
        SourceColumn("b", "1M", True),
        SourceColumn("a", "3M", True),
        SourceColumn("c", "", False),
    )


def test_a_column_is_chosen_by_its_tenor():
    assert_holds(read(PLAIN.replace("3M", "Euribor 3 Mo"), columns="3m"), {"3M": CURVES["3M"]})


def test_a_row_a_bank_is_refused_until_one_is_chosen():
    error = refusal(BY_BANK)
    assert (error.argument, error.choices) == ("where", ("bank=alpha", "bank=fixing"))
    assert_holds(read(BY_BANK, where={"bank": "fixing"}))
    assert_holds(read(BY_BANK, where=error.choices[1]))
    assert read(BY_BANK, duplicates="mean").rates.iloc[0, 0] == pytest.approx(0.03305)


def test_banks_known_by_number_are_a_filter_too():
    text = BY_BANK.replace("alpha", "7").replace("fixing", "9")
    assert refusal(text).choices == ("bank=7", "bank=9")
    assert_holds(read(text, where={"bank": 9}))


@pytest.mark.parametrize(("keep", "percent"), [("first", 3.11), ("last", 3.21), ("mean", 3.16)])
def test_conflicting_rows_are_refused_until_settled(keep, percent):
    text = PLAIN + "2020-01-13,3.21,3.31\n"
    assert "2020-01-13, appears twice" in str(refusal(text))
    assert "3.11 in row 2 and 3.21 in row 5" in str(refusal(text))
    assert read(text, duplicates=keep).rates.iloc[0, 0] == pytest.approx(percent / 100)


def test_a_row_repeated_exactly_counts_once():
    panel = read(PLAIN + "2020-01-13,3.11,3.31\n")
    assert_holds(panel)
    assert noted(panel, "1 repeated date")


@pytest.mark.parametrize(
    "text",
    [
        "3.11\n3.12\n3.14\n3.1\n3.2\n",
        "3.11,3.12,3.14,3.1,3.2",
        "Seed,7\nr\n3.11\n3.12\n3.14\n3.1\n3.2\n",
        "rate\n3,11\n3,12\n3,14\n3,1\n3,2\n",
        "t,r\n0,3.11\n0.25,3.12\n0.5,3.14\n0.75,3.1\n1,3.2\n",
        '"","x"\n"1",3.11\n"2",3.12\n"3",3.14\n"4",3.1\n"5",3.2\n',
    ],
)
def test_a_series_without_dates_needs_its_step(text):
    assert refusal(text).argument == "dt"
    panel = read(text, dt="1/4")
    assert (panel.dt, type(panel.rates.index)) == (0.25, pd.RangeIndex)
    np.testing.assert_allclose(panel.rates.T, [[0.0311, 0.0312, 0.0314, 0.031, 0.032]])


def test_a_missing_value_keeps_its_place_in_an_undated_series():
    assert read("r\n3.1\nNA\n3.3\n", dt=1).rates["r"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        ("unit", "permille"), ("date_order", "dmy"), ("duplicates", True), ("convention", "x"),
        ("encoding", "klingon"), ("encoding", "hex"), ("decimal", ";"), ("dt", -1), ("dt", "1/0"),
        ("columns", ["9M"]), ("columns", {"1M": "soon"}), ("columns", 3), ("where", "bank=x"),
        ("layout", "dates-across"), ("date_column", "1M"), ("separator", "dash"),
    ],
)  # fmt: skip
def test_a_bad_keyword_is_named(keyword, value):
    assert refusal(PLAIN, **{keyword: value}).argument == keyword


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (b"", "empty"),
        (b"date,1M\n", "no numbers"),
        (b"%PDF-1.7 ...", "PDF"),
        (b"<!DOCTYPE html><p>Not found", "web page"),
        (bytes(range(256)), "neither a workbook nor text"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0 cut short", "not a readable workbook"),
        (PLAIN.replace("3.11", '"3.11'), "Row 2 opens a quotation mark"),
        ([], "No file"),
        (["absent.csv"], "cannot be opened"),
        (3.5, "from a float"),
    ],
)
def test_what_is_no_rate_file_is_named(source, cause):
    assert cause in str(refusal(source))


def test_zeros_spikes_and_jumps_are_flagged_and_kept():
    calm = 3 + 0.01 * np.sin(np.arange(120.0)).reshape(60, 2)
    assert len(read(daily(calm)).notes) == 1
    values = calm.copy()
    values[10], values[20, 1], values[50:, 0] = 0, 30.1, 0.03
    panel = read(daily(values))
    np.testing.assert_allclose(panel.rates, values / 100)
    assert noted(panel, "zero on 2020-01-15")
    assert noted(panel, "3M on 2020-01-29 (30.1%)")
    assert noted(panel, "as if the unit changed: 1M on 2020-03-11")


def test_files_join_by_date_whatever_their_dialects():
    later = b";14.1.2020;15.1.2020\n1m;0,0312;0,0314\n3m;0,0335;0,0332\n"
    assert_holds(read([later, b"date,1M,3M\n2020-01-13,3.11,3.31\n"]))


def test_files_join_by_tenor_from_headers_or_names():
    assert_holds(read([one_tenor("3M", "DGS3MO"), NamedFile("bribor_1m.csv", one_tenor("1M"))]))


def test_files_without_tenors_stay_apart_until_given_some():
    files = [NamedFile("a.csv", one_tenor("1M")), NamedFile("b.csv", one_tenor("3M"))]
    assert read(files).rates.shape == (3, 2)
    assert_holds(read(files, columns={"a.csv: value": "1M", "b.csv: value": "3M"}))


def test_a_name_that_one_file_has_exactly_stands_for_no_other_spelling():
    files = [b"date,1M,3 WEEK\n2020-01-13,3.1,3.0\n", b"date,1m,3 Week\n2020-01-14,3.2,2.9\n"]
    panel = read(files, columns=["1M", "1m", "3 WEEK"])
    assert_holds(panel, {"3W": [3.0, np.nan], "1M": [3.1, 3.2]}, DAYS[:2])
    assert [note for note in panel.notes if "exact name" in note] == [
        "file 2: Left out '3 Week': '3 WEEK' is the exact name of another column. "
        "Name both to read both."
    ]
    assert_holds(read(files, columns=["3w"]), {"3W": [3.0, 2.9]}, DAYS[:2])


def test_a_file_with_an_open_date_order_follows_the_others():
    panel = read([b"date,3M\n03/02/2020,3.1\n", b"date,3M\n31/01/2020,3.2\n"])
    assert dates(panel) == ["2020-01-31", "2020-02-03"]


def test_a_refusal_names_the_file():
    assert str(refusal([PLAIN.encode(), NamedFile("b.csv", b"")])).startswith("b.csv: ")
    other = NamedFile("b.csv", PLAIN.replace("3.11", "3.19").encode())
    assert "3.19 in row 2 of b.csv" in str(refusal([PLAIN.encode(), other]))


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


def test_cells_formatted_as_percent_are_not_divided_twice():
    content = workbook(rates=[["date", "3M (%)"], [DAYS[0], 0.0331], [DAYS[1], 0.0335]])
    assert refusal(content).argument == "unit"


@pytest.mark.parametrize(
    ("piece", "count", "cause"),
    [
        (b"1", limits.MAX_BYTES + 1, "25 MB"),
        (b"\n", limits.MAX_ROWS + 1, "500,000 rows"),
        (b"1.5,", limits.MAX_CELLS + 1, "4,000,000 cells"),
        (b"1.5,", limits.MAX_COLUMNS + 1, "50,000 columns"),
    ],
)
def test_limits_of_text(piece, count, cause):
    assert cause in str(refusal(piece * count))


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


def test_a_number_in_which_the_file_breaks_off_is_not_taken_for_a_rate():
    whole = "date,1M,3M\n" + "".join(f"2020-01-{day},3.75,3.95\n" for day in range(13, 18))
    cut = read(whole + "2020-01-20,3.")
    assert cut.rates.equals(read(whole).rates)
    assert noted(cut, "cut off")
    assert read(whole + "2020-01-20,3.5\n").rates.iloc[-1, 0] == pytest.approx(0.035)
