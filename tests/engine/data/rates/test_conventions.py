import math

import numpy as np
import pytest
import QuantLib as ql

from engine import read_rates
from tests.engine.data.reading_checks import read, refusal


def prices(header, quotes, convention):
    panel = read(f"date,{header}\n2021-01-15,{quotes}\n", convention=convention)
    return np.exp(-panel.rates.iloc[0].to_numpy() * panel.tenors)


@pytest.mark.parametrize(
    ("convention", "tenor", "price"),
    [
        ("simple-act360", "360 days", 1 / 1.04),
        ("simple-act360", "1W", 1 / (1 + 0.04 * 7 / 360)),
        ("simple-act360", "12M", 1 / (1 + 0.04 * 365 / 360)),
        ("simple-act365", "6M", 1 / 1.02),
        ("discount-act360", "90 days", 0.99),
        ("annual", "2Y", 1.04**-2),
        ("semi-annual", "2Y", 1.02**-4),
        ("par", "2Y", 1.02**-4),
        ("par", "3M", 1 / 1.01),
        ("par-annual", "3Y", 1.04**-3),
        ("continuous", "2Y", math.exp(-0.08)),
        (None, "2Y", math.exp(-0.08)),
    ],
)
def test_a_quote_of_four_percent(convention, tenor, price):
    assert prices(tenor, 4.0, convention) == pytest.approx([price], rel=1e-13)


def test_the_bootstrap_agrees_with_quantlib():
    years, par = [0.5, 1, 2, 5, 10], [2.0, 2.4, 3.1, 3.9, 3.6]
    today, basis = ql.Date(15, 1, 2021), ql.Thirty360(ql.Thirty360.BondBasis)
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today
        helpers = [
            ql.FixedRateBondHelper(
                ql.makeQuoteHandle(100.0),
                0,
                100.0,
                ql.MakeSchedule(today, today + ql.Period(months, ql.Months), ql.Period("6M")),
                [np.interp(months / 12, years, par) / 100],
                basis,
                ql.Unadjusted,
            )
            for months in range(6, 121, 6)
        ]
        curve = ql.PiecewiseLogLinearDiscount(today, helpers, basis)
        expected = [curve.discount(float(tenor)) for tenor in years]
    found = prices("6M,1Y,2Y,5Y,10Y", ",".join(map(str, par)), "par")
    assert found == pytest.approx(expected, abs=1e-10)


def test_a_missing_par_yield_is_bridged_and_stays_missing():
    panel = read("date,1Y,2Y,3Y\n2021-01-14,2,3,4\n2021-01-15,2,,4\n", convention="par")
    assert panel.rates["3Y"].iloc[1] == pytest.approx(panel.rates["3Y"].iloc[0])
    assert panel.rates["2Y"].isna().tolist() == [False, True]


def test_a_conversion_that_cannot_be_made_is_refused():
    assert refusal("date,rate\n2021-01-15,4\n", convention="par").argument == "columns"
    assert refusal("date,1Y,30Y\n2021-01-15,1,20\n", convention="par").argument == "convention"


@pytest.mark.parametrize("order", [1, -1])
def test_a_column_joined_from_months_and_days_keeps_each_day_count(order):
    files = [b"date,12M\n2021-01-15,4\n", b"date,360 days\n2021-01-18,4\n"][::order]
    rates = read_rates(files, convention="simple-act360").rates["12M"]
    assert np.exp(rates).tolist() == pytest.approx([1 + 0.04 * 365 / 360, 1.04])
