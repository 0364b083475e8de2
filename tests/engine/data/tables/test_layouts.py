"""Finding the table, with dates or without."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.data.reading_checks import (
    CURVES,
    PLAIN,
    assert_holds,
    dates,
    noted,
    read,
    refusal,
)
from tests.engine.data.sample_layouts import BOTH_TENORS, ONE_SERIES, rows


@pytest.mark.parametrize("name", BOTH_TENORS)
def test_layouts_of_two_tenors(name):
    assert_holds(read(BOTH_TENORS[name]))


@pytest.mark.parametrize("name", ONE_SERIES)
def test_layouts_of_one_series(name):
    label, text = ONE_SERIES[name]
    assert_holds(read(text), {label: CURVES["1M"]})


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("titles and footnotes", "Skipped 2 rows without a date: 10 ('Average') and 12"),
        ("titles and footnotes", "from 'Interbank rates 2020'"),
        ("second block below", "Skipped 1 row without a date: 4 ('Mean')"),
        ("across with codes and averages", "4 ('Source: made up')"),
        ("across, second block unlabelled", "header of the one before"),
        ("bid and offer groups", "the offer was read"),
        ("pandas index", "numbers the rows"),
        ("bare months", "read as months"),
        ("Reserve Bank of Australia", "'FIRMMOIS1D': more than one series has that tenor"),
    ],
)
def test_what_is_skipped_or_guessed_is_noted(name, words):
    assert noted(read(BOTH_TENORS[name]), words)


def test_a_row_with_a_cell_too_many_is_skipped_not_shifted():
    panel = read(PLAIN + "2020-01-16,3,15,3.36\n")
    assert_holds(panel)
    assert noted(panel, "more cells than the header")


def test_years_down_and_months_across_are_one_series():
    panel = read(
        "Year,Jan,Feb,Mar,Apr,May,Jun,Average\n"
        "2019,1.1,1.2,1.3,1.4,1.5,1.6,1.35\n2020,2.1,2.2,2.3,2.4,2.5,2.6,2.35\n"
    )
    assert dates(panel)[5:7] == ["2019-06-01", "2020-01-01"]
    assert panel.rates.iloc[5:7, 0].tolist() == pytest.approx([0.016, 0.021])


def test_a_spoilt_first_rate_is_not_a_header():
    assert_holds(
        read("date,1M\n2020-01-10,about 3\n" + rows("2020-01-{d},{a}")), {"1M": CURVES["1M"]}
    )


def test_a_number_in_which_the_file_breaks_off_is_not_taken_for_a_rate():
    whole = "date,1M,3M\n" + "".join(f"2020-01-{day},3.75,3.95\n" for day in range(13, 18))
    cut = read(whole + "2020-01-20,3.")
    assert cut.rates.equals(read(whole).rates)
    assert noted(cut, "cut off")
    assert read(whole + "2020-01-20,3.5\n").rates.iloc[-1, 0] == pytest.approx(0.035)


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


@pytest.mark.parametrize("text", ["r\n3.1\n\n3.3\n3.2\n", "1M,3M\n3.1,3.2\n,\n3.3,3.4\n3.2,3.5\n"])
def test_an_empty_row_of_an_undated_series_is_noted(text):
    assert noted(read(text, dt=1), "Skipped 1 empty row among the rates, first row 3")


def test_rates_that_a_spreadsheet_turned_into_dates_are_named_as_such():
    rows = "".join(f"12/{day}/2000;May.89;05.Nov;Jun.{day}\n" for day in range(20, 29))
    assert "turned the rates into dates" in str(
        refusal("Date;3M;6M;1Y\n" + rows.replace("Jun.28", "6"))
    )
