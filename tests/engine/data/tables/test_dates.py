"""Spellings of dates, and the order of day and month."""

import datetime

import pandas as pd
import pytest

from tests.engine.data.reading_checks import (
    DAYS,
    dates,
    noted,
    read,
    refusal,
    values,
    workbook,
)


def dated(*days):
    return "date;3M\n" + "".join(f"{day};3.25\n" for day in days)


@pytest.mark.parametrize(
    "pattern",
    [
        "2020/1/{}", "{}.1.2020", "{}. 1. 2020", "01/{}/2020", "1/{}/20", "{}-Jan-20", "{}JAN2020",
        "January {}, 2020", "Monday, {}th January 2020", "{}. januára 2020", "{}. ledna 2020",
        "{} janv. 2020", "{} de enero de 2020", "202001{}", "2020-01-{}T23:30:00-05:00",
        "1/{}/2020 4:00 PM", "202001{} 11:00", "2020. 01. {}.", "'2020-01-{}", "R2.1.{}",
    ],
)  # fmt: skip
def test_spellings_of_a_day(pattern):
    assert dates(read(dated(*map(pattern.format, (13, 14, 15))))) == DAYS


@pytest.mark.parametrize(
    "cells",
    [
        ("1999-01", "1999-04"), ("1999M01", "1999M04"), ("1999Jan", "1999Apr"),
        ("Jan-99", "Apr-99"), ("01/1999", "04/1999"), ("1999-Q1", "1999-Q2"),
        ("Q1 1999", "Q2 1999"), ("199901", "199904"), ("1999", "1999.25"), ("36161", "36251.5"),
        ("1999.01", "1999.04"), ("01.1999", "04.1999"),
    ],
)  # fmt: skip
def test_spellings_of_a_period(cells):
    assert dates(read(dated(*cells))) == ["1999-01-01", "1999-04-01"]


def test_a_year_written_once_serves_its_months():
    panel = read("Rok;Mesiac;3M\n2019;november;3,1\n;december;3,2\n2020;január;3,3\n;február;3,4")
    assert dates(panel) == ["2019-11-01", "2019-12-01", "2020-01-01", "2020-02-01"]


def test_two_digit_years_cross_the_century():
    assert dates(read(dated("31.12.62", "31.12.99", "31.12.00")))[::2] == [
        "1962-12-31",
        "2000-12-31",
    ]


def test_one_late_date_decides_the_order_of_the_whole_column():
    assert dates(read(dated("01/02/2020", "01/03/2020", "01/13/2020")))[0] == "2020-01-02"


def test_an_open_order_is_refused_until_set():
    text = dated("01/02/2020", "01/03/2020", "01/04/2020")
    error = refusal(text)
    assert "'01/02/2020' in row 2" in str(error)
    assert (error.argument, error.choices) == ("date_order", ("day-first", "month-first"))
    assert dates(read(text, date_order="day-first"))[0] == "2020-02-01"
    assert dates(read(text, date_order="month-first"))[0] == "2020-01-02"


def test_years_of_months_are_decided_by_their_spacing():
    panel = read(dated(*(f"{m}/1/{y}" for y in (2019, 2020) for m in range(1, 13))))
    assert dates(panel)[:2] == ["2019-01-01", "2019-02-01"]
    assert noted(panel, "spaces them evenly")


def test_a_two_digit_year_in_front_is_not_taken_for_a_day():
    text = dated("08-10-13", "08-10-14", "08-10-15")
    assert "year-first" in refusal(text).choices
    assert dates(read(text, date_order="year-first"))[0] == "2008-10-13"


def test_mixed_orders_are_refused_until_set():
    text = dated("02/01/2020", "13/01/2020", "01/14/2020")
    assert "mix two orders" in str(refusal(text))
    assert dates(read(text, date_order="day-first")) == ["2020-01-02", *DAYS[:2]]


def test_an_order_that_the_dates_contradict_is_refused():
    error = refusal(dated("02/01/2020", "13/01/2020"), date_order="month-first")
    assert error.choices == ("day-first",)


def test_dates_that_a_spreadsheet_swapped_are_changed_back():
    cells = [datetime.date(2020, 9, 1), datetime.date(2020, 10, 1), "01/13/20", "01/14/20"]
    panel = read(workbook(rates=[["date", "3M"], *([cell, 3.25] for cell in cells)]))
    assert dates(panel) == ["2020-01-09", "2020-01-10", *DAYS[:2]]
    assert noted(panel, "exchanged day and month in 2 dates")


def test_an_impossible_date_is_skipped_with_a_note():
    panel = read(dated("13.1.2020", "31.2.2020", "14.1.2020"))
    assert dates(panel) == DAYS[:2]
    assert noted(panel, "3 ('31.2.2020')")


def test_the_date_column_can_be_set():
    text = "fixed,value date,3M\n2020-01-09,2020-01-13,3.1\n2020-01-10,2020-01-14,3.2\n"
    assert read(text).reading.date_columns == ("fixed", "value date")
    assert dates(read(text, date_column="value date")) == DAYS[:2]


@pytest.mark.parametrize(
    ("line", "first"),
    [
        ("{},4.25", 4.25),
        ("{}, 4.5", 4.5),
        ("{},-0.25", -0.25),
        ("{} 4.25", 4.25),
        ("{} 4,25", 4.25),
    ],
)
def test_a_year_or_a_row_number_with_its_rate_is_not_one_date(line, first):
    annual = read("\n".join(map(line.format, range(1990, 1996))))
    assert dates(annual) == [f"{year}-01-01" for year in range(1990, 1996)]
    numbered = read("\n".join(map(line.format, range(1, 7))), dt=1)
    assert values(annual) == values(numbered) == pytest.approx([first / 100] * 6)


@pytest.mark.parametrize(("pattern", "order"), [("%m/%d/%y", None), ("%y/%m/%d", "year-first")])
def test_two_digit_years_keep_a_history_from_before_1945_whole(pattern, order):
    months = pd.date_range("1934-01-31", "2024-12-31", freq="ME")
    panel = read(dated(*months.strftime(pattern)), date_order=order)
    assert list(panel.rates.index) == list(months)
    assert noted(panel, "read as 1934 to 2033")


@pytest.mark.parametrize("line", ["{}-{};3.25", "{};{};3.25"])
def test_periods_that_start_again_after_four_are_quarters(line):
    def starts(periods):
        return dates(read("\n".join(line.format(y, p) for y in (1990, 1991) for p in periods)))

    assert starts([1, 2, 3, 4])[2:5] == ["1990-07-01", "1990-10-01", "1991-01-01"]
    assert starts([1, 2, 3, 4, 5])[2:5] == ["1990-03-01", "1990-04-01", "1990-05-01"]


@pytest.mark.parametrize("rest", ["2020-01-1", "2020-01", "2020-01-2"])
def test_a_date_cut_off_at_the_end_is_no_other_date(rest):
    days = pd.bdate_range("2020-01-06", periods=9).strftime("%Y-%m-%d").tolist()
    panel = read(
        "3M,date\n" + "".join(f"3.1{n},{day}\n" for n, day in enumerate(days)) + f"3.3,{rest}"
    )
    assert dates(panel) == days
    assert noted(panel, "cut off")


def test_a_last_date_without_leading_zeros_is_whole():
    assert dates(read("3M,date\n3.1,2020-1-30\n3.2,2020-1-31\n3.3,2020-2-3"))[-1] == "2020-02-03"


@pytest.mark.parametrize(
    ("header", "cell", "weeks"),
    [
        ("date", "2021-W{:02}", range(1, 5)),
        ("week", "2021-{:02}", range(1, 5)),
        ("week", "2021{:02}", range(1, 5)),
        ("year;week", "2021;{}", range(1, 5)),
        ("period", "2021-{:02}", range(1, 53)),
        ("period", "2021{:02}", range(1, 53)),
        ("year;period", "2021;{}", range(1, 53)),
    ],
)
def test_week_numbers_are_no_months(header, cell, weeks):
    text = f"{header};3M\n" + "".join(f"{cell.format(n)};3.{n % 7}1\n" for n in weeks)
    assert dates(read(text)) == [str(datetime.date.fromisocalendar(2021, n, 1)) for n in weeks]


def test_a_thirteenth_period_for_the_years_average_leaves_months_months():
    text = "period;3M\n" + "".join(f"2021-{n:02};3.{n % 7}1\n" for n in range(1, 14))
    assert dates(read(text)) == [f"2021-{n:02}-01" for n in range(1, 13)]
