"""Repeated dates, and several files."""

import numpy as np
import pytest

from engine.data import NamedFile
from tests.engine.data.reading_checks import (
    CURVES,
    DAYS,
    PLAIN,
    assert_holds,
    dates,
    noted,
    read,
    refusal,
)


def one_tenor(tenor, header="value"):
    lines = (f"{day},{rate}\n" for day, rate in zip(DAYS, CURVES[tenor], strict=True))
    return (f"date,{header}\n" + "".join(lines)).encode()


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
