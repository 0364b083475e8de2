"""Spellings of numbers, decimal marks and missing values."""

import numpy as np
import pytest

from tests.engine.data.reading_checks import (
    PLAIN,
    assert_holds,
    noted,
    read,
    refusal,
    series,
    values,
)


@pytest.mark.parametrize(
    ("cell", "percent"),
    [
        ("3,25", 3.25), ("3.25%", 3.25), ("3,25\u00a0%", 3.25), ("\u22120,25", -0.25),
        ("\u20130.25", -0.25), ("(0.25)", -0.25), ("0.25-", -0.25), ("+.25", 0.25),
        ("3.25E+00", 3.25), ("3.25*", 3.25), ("3.25 p", 3.25), (" 3.25 ", 3.25),
    ],
)  # fmt: skip
def test_spellings_of_a_number(cell, percent):
    assert values(read(series(cell, 2.5))) == pytest.approx([percent / 100, 0.025])


@pytest.mark.parametrize(
    "mark", ["", ".", "..", "-", "–", ":", "NA", "N/A", "n.a.", "ND", "NaN", "#N/A", "null", "-999"]
)
def test_marks_for_a_missing_value(mark):
    panel = read(PLAIN.replace("3.12", mark))
    assert np.isnan(panel.rates.to_numpy()).tolist() == [[0, 0], [1, 0], [0, 0]]
    assert not noted(panel, "without a number")


def test_an_unreadable_cell_is_missing_and_named():
    assert noted(read(PLAIN.replace("3.12", "3.l2")), "'3.l2' (row 3, '1M')")


def test_a_sound_file_has_no_note_of_restored_marks():
    panel = read(PLAIN, decimal="lost")
    assert_holds(panel)
    assert not noted(panel, "put back")


@pytest.mark.parametrize(
    "cells", [("2\u00a0362", "2,55", "2 371"), (2362, "2,55", 2371, 2380), (2362, 2550, 2371)]
)
def test_lost_decimal_marks_are_refused_until_restored(cells):
    error = refusal(series(*cells))
    assert (error.argument, error.choices) == ("decimal", ("lost",))
    assert values(read(series(*cells), decimal="lost"))[:3] == pytest.approx(
        [0.02362, 0.0255, 0.02371]
    )


def test_a_mark_that_may_group_thousands_is_refused_until_set():
    text = series("987.5", "1,012", "995", header="3M bp")
    assert refusal(text).argument == "decimal"
    assert values(read(text, decimal=".")) == pytest.approx([0.09875, 0.1012, 0.0995])


@pytest.mark.parametrize("form", ["{:.3f}", "{:.3f}%", '"{:.3f}"', "{:.3e}"])
def test_a_file_that_stops_within_its_last_number_is_noted(form):
    whole = series(*map(form.format, (3.11, 3.12, 3.13, 3.147)))
    if "e" in form:  # nothing but their number shows that the decimals are fixed
        whole = "r\n" + f"{form.format(3.147)}\n" * 150
    assert not noted(read(whole.rstrip(), dt=1), "cut off")
    cut = whole.rstrip('\n%"')[:-1]
    assert noted(read(cut, dt=1), "may be cut off")


@pytest.mark.parametrize("cells", [(3.111, 3.122, 3.133, 3.14), ("3.10", 3.2, "3.30", 3)])
def test_a_short_last_number_is_no_sign_where_decimals_may_vary(cells):
    assert not noted(read(series(*cells).rstrip()), "cut off")


def test_a_short_last_number_is_no_sign_where_its_line_ends():
    assert not noted(read(series("3.110", "3.120", "3.130", 3.14)), "cut off")
