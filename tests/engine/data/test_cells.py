"""Encodings, dates, numbers and units."""

import datetime

import numpy as np
import pytest

from tests.engine.data.reading_checks import (
    DAYS,
    PLAIN,
    assert_holds,
    dates,
    noted,
    read,
    refusal,
    workbook,
)


def dated(*days):
    return "date;3M\n" + "".join(f"{day};3.25\n" for day in days)


def series(*values, header="3M", year=2005):
    lines = (f"{year}-03-{day:02};{value}\n" for day, value in enumerate(values, 1))
    return f"date;{header}\n" + "".join(lines)


def values(panel):
    return panel.rates.iloc[:, 0].tolist()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"]
)
def test_encodings_and_line_ends(encoding, line_end):
    text = PLAIN.replace("1M", "1 měsíc").replace("3M", "3 měsíce").replace("\n", line_end)
    assert_holds(read(text.encode(encoding)))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Échéance à règle", "cp1252"), ("Ставка", "cp1251"), ("Najwyższa stopa", "cp1250")],
)
def test_code_pages_are_told_apart(name, encoding):
    panel = read(series(3.25, header=name).encode(encoding))
    assert (panel.rates.columns[0], panel.reading.encoding) == (name, encoding)


def test_the_encoding_can_be_set():
    content = series(3.25, header="Šiaulių").encode("cp1257")
    assert read(content, encoding="cp1257").rates.columns[0] == "Šiaulių"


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


@pytest.mark.parametrize(
    ("text", "unit", "first"),
    [
        (series(3.25, 3.3), "percent", 0.0325),
        (series(0.0325, 0.0331), "decimal", 0.0325),
        (series(-0.00251, -0.00248), "decimal", -0.00251),
        (series(0.08, 0.079, 0.081, year=2013), "percent", 0.0008),
        (series(-0.251, -0.04), "percent", -0.00251),
        (series(0.02, 0.03, 0.05, year=2014), "percent", 0.0002),
        (series(-0.630955, -0.05123), "percent", -0.00630955),
        (series(0.0512, 0.0498, header="SONIA", year=2021), "percent", 0.000512),
        (series(0.0512, 0.0498, header="SONIA", year=2005), "decimal", 0.0512),
        (series(0.004, -0.002, header="Euribor 3M", year=2015), "percent", 0.00004),
        (series(0.0512, 0.0498, year=2018), "decimal", 0.0512),
        (series(0.0142, 0.0139, year=2011), "decimal", 0.0142),
        (series(0.051234567891, 0.049876543219, year=2021), "decimal", 0.051234567891),
        ("date;1M;2Y\n2021-03-01;0.0512;0.0561\n", "decimal", 0.0512),
        (series("0.0512%", "0.0498%"), "percent", 0.000512),
        (series(0.2858, 0.2906, header="3M (decimal)"), "decimal", 0.2858),
        (series(325, 331), "bp", 0.0325),
        (series(8, 9.5, header="3M (bp)"), "bp", 0.0008),
        ("In basis points\n" + series(8, 9.5), "bp", 0.0008),
    ],
)
def test_the_unit_is_weighed_and_stated(text, unit, first):
    panel = read(text)
    assert (panel.reading.unit, values(panel)[0]) == (unit, pytest.approx(first))
    assert noted(panel, "The rates were read as")


@pytest.mark.parametrize("cells", [(0.031, 0.032), (98.2, 98.4), (45, 47)])
def test_a_doubtful_size_is_refused_until_the_unit_is_set(cells):
    assert refusal(series(*cells)).argument == "unit"
    assert values(read(series(*cells), unit="bp"))[0] == pytest.approx(cells[0] / 1e4)


@pytest.mark.parametrize(
    "text",
    [
        series(0.0512, 0.0498, year=2021),
        series(0.0512, 0.0498, year=2013),
        series(0.0212, 0.0198, header="CHF LIBOR 3M", year=2013),
        series(0.0512, 0.0498, header="JPY 3M", year=2003),
        series(-0.0512, -0.0498, year=2017),
        series(0.1012, 0.1198, 0.4312, year=2016),
        series(0.0212, 0.0198, 0.1312, year=2015),
        series(0.002, 0.001, year=2004),
        series(0.08, 0.09, year=2005),
        series(0.2512, 0.2498, year=1997),
        "SONIA\n0.0512\n0.0498\n",
    ],
)
def test_small_values_that_could_be_either_unit_are_refused(text):
    error = refusal(text, dt=1)
    assert (error.argument, error.choices) == ("unit", ("percent", "decimal"))


def test_a_sound_file_has_no_note_of_restored_marks():
    panel = read(PLAIN, decimal="lost")
    assert_holds(panel)
    assert not noted(panel, "put back")


def test_columns_may_name_different_units():
    panel = read("date,1M (%),3M (bp)\n2020-01-13,3.11,331\n")
    assert_holds(panel, {"1M": [3.11], "3M": [3.31]}, DAYS[:1])


def test_columns_in_different_unnamed_units_are_refused():
    text = "date,1M,3M,6M\n2020-01-13,0.0311,3.31,3.4\n2020-01-14,0.0312,3.35,3.5\n"
    assert "differ in unit" in str(refusal(text))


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


def test_commas_as_both_separator_and_decimal_mark_are_refused():
    assert "both as separator and as decimal mark" in str(refusal(PLAIN.replace(".", ",")))
