"""Percent, fractions or basis points."""

import math

import pytest

from engine import read_curve
from tests.engine.data.reading_checks import (
    DAYS,
    assert_holds,
    noted,
    read,
    refusal,
    series,
    values,
    workbook,
)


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


def test_columns_may_name_different_units():
    panel = read("date,1M (%),3M (bp)\n2020-01-13,3.11,331\n")
    assert_holds(panel, {"1M": [3.11], "3M": [3.31]}, DAYS[:1])


def test_columns_in_different_unnamed_units_are_refused():
    text = "date,1M,3M,6M\n2020-01-13,0.0311,3.31,3.4\n2020-01-14,0.0312,3.35,3.5\n"
    assert "differ in unit" in str(refusal(text))


def test_discount_factors_are_not_taken_for_rates():
    assert "bond prices" in str(refusal("Date,1Y,5Y\n2020-01-13,0.9712,0.8534\n"))


def test_cells_formatted_as_percent_are_not_divided_twice():
    content = workbook(rates=[["date", "3M (%)"], [DAYS[0], 0.0331], [DAYS[1], 0.0335]])
    assert refusal(content).argument == "unit"


@pytest.mark.parametrize(
    "cells",
    [("0.31%", "32bp", "0.34%"), (0.31, "32 bp", 0.34), (31, "32bp", 34), ("0.31%", "32bp", 0.34)],
)
def test_cells_of_one_column_may_carry_different_units(cells):
    assert values(read(series(*cells))) == pytest.approx([0.0031, 0.0032, 0.0034])


# Yearly rates of 13.65%, 13.65% and 13.15%, as a business day's in the Brazilian way.
PER_DAY = [f"{100 * (yearly ** (1 / 252) - 1):.6f}" for yearly in (1.1365, 1.1365, 1.1315)]


def test_a_rate_per_day_compounds_to_the_yearly_rate():
    panel = read(series(*PER_DAY, year=2023), unit="percent-per-day", convention="auto")
    assert [math.exp(rate) for rate in values(panel)] == pytest.approx(
        [1.1365, 1.1365, 1.1315], abs=2e-6
    )
    stated = read(series(*PER_DAY, header="Selic (% a.d.)", year=2023))
    assert (values(stated), stated.reading.unit) == (values(panel), "percent-per-day")
    curve = read_curve(f"1Y;{PER_DAY[0]}\n2Y;{PER_DAY[2]}\n".encode(), unit="percent-per-day")
    assert math.exp(curve.yields(2)) == pytest.approx(1.1315, abs=2e-6)


def test_rates_per_day_are_not_taken_for_fractions_unasked():
    error = refusal(series(*PER_DAY, header="valor", year=2023))
    assert (error.argument, error.choices[0]) == ("unit", "percent-per-day")
    assert "13.65% a year" in str(error)
    assert read(series(0.050712, 0.050823, 0.050641, year=2023)).reading.unit == "decimal"


def test_a_rate_per_day_is_not_converted_twice():
    error = refusal(series(*PER_DAY), unit="percent-per-day", convention="annual")
    assert error.argument == "convention"
