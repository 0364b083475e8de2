"""Sources and keywords of `read_rates`."""

import numpy as np
import pandas as pd
import pytest

from engine.data import read_rates
from tests.engine.data.reading_checks import (
    PLAIN,
    assert_holds,
    read,
    refusal,
)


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


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        ("unit", "permille"), ("date_order", "dmy"), ("duplicates", True), ("convention", "x"),
        ("encoding", "klingon"), ("encoding", "hex"), ("decimal", ";"), ("dt", -1), ("dt", "1/0"),
        ("columns", ["9M"]), ("columns", {"1M": "soon"}), ("columns", 3), ("where", "bank=x"),
        ("layout", "dates-across"), ("date_column", "1M"), ("separator", "dash"),
        ("dt", np.array([1, 2])),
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


@pytest.mark.parametrize("collection", [tuple, set, np.array, pd.Index])
def test_columns_may_come_in_any_collection(collection):
    assert_holds(read(PLAIN, columns=collection(["1M", "3M"])))
