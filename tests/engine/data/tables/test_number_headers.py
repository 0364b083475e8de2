"""A row of numbers at the top of a table: tenors, or the first of the rates?"""

import numpy as np
import pytest

from tests.engine.data.reading_checks import PLAIN, assert_holds, noted, read, refusal

# The first rates are round and rising, as tenors would be.
RATES = [[4, 4.5, 5], [4.04, 4.47, 5.02], [4.02, 4.51, 4.97], [4.07, 4.53, 4.99]]
TENORS = ["3M", "6M", "12M"]
UNNAMED = ["column 1", "column 2", "column 3"]


def table(head, row="{a},{b},{c}"):
    lines = (row.format(n=n, m=n + 1, d=n + 13, a=a, b=b, c=c) for n, (a, b, c) in enumerate(RATES))
    return head + "\n".join(lines)


UNDATED = {
    "no header": (table(""), UNNAMED),
    "named": (table("3M,6M,12M\n"), TENORS),
    "months": (table("3,6,12\n"), TENORS),
    "years": (table("0.25,0.5,1\n"), TENORS),
    "months beside an index": (table(",3,6,12\n", "{n},{a},{b},{c}"), TENORS),
    "a zero in the corner": (table("0 3 6 12\n", "{m} {a} {b} {c}"), TENORS),
    "pandas index": (table(",rate\n", "{n},{b}"), ["rate"]),
    "pandas series": (table(",0\n", "{n},{b}"), ["0"]),
    "pandas column numbers": (table("0,1,2\n"), ["0", "1", "2"]),
    "index without a header": (table("", "{m},{b}"), ["column 2"]),
    "times": (table("t,r\n", "0.{n},{b}"), ["r"]),
    "R row names": (table('"3M" "6M" "12M"\n', '"{m}" {a} {b} {c}'), TENORS),
    "R row names, no tenors": (table("x,y,z\n", "{m},{a},{b},{c}"), ["x", "y", "z"]),
    "parameters and a mean": (table("kappa,0.5\n\nt,r\n", "{n},{b}") + "\nmean,4.5", ["r"]),
    "a row a tenor": ("3M,4,4.04,4.02,4.07\n6M,4.5,4.47,4.51,4.53\n12M,5,5.02,4.97,4.99", TENORS),
}


@pytest.mark.parametrize("name", UNDATED)
def test_without_dates_every_rate_is_kept_and_no_tenor_is(name):
    text, labels = UNDATED[name]
    rates = read(text, dt="1/252").rates
    assert list(rates.columns) == labels
    expected = np.array(RATES)[:, [1] if len(labels) == 1 else slice(None)]
    np.testing.assert_allclose(100 * rates, expected)


@pytest.mark.parametrize("corner", ["Average", "", "2020-13-45"])
@pytest.mark.parametrize("header", ["date,3M,6M,12M\n", "date,x,y,z\n", ""])
def test_round_rates_without_a_date_are_not_tenors(header, corner):
    panel = read(table(f"{header}{corner},4.25,4.5,4.75\n", "2020-01-{d},{a},{b},{c}"))
    np.testing.assert_allclose(100 * panel.rates, RATES)
    assert panel.tenors == pytest.approx(
        [0.25, 0.5, 1] if "3M" in header else [np.nan] * 3, nan_ok=True
    )
    assert noted(panel, "Skipped 1 row without a date")


@pytest.mark.parametrize("corner", ["date", "", "0", "2020-02-01"])
def test_numbers_unlike_the_rates_are_tenors(corner):
    panel = read(table(f"{corner},3,6,12\n", "2020-01-{d},{a},{b},{c}"))
    assert list(panel.rates.columns) == TENORS
    np.testing.assert_allclose(100 * panel.rates, RATES)


@pytest.mark.parametrize(
    "row",
    ["1,2,3", ",1,2", "Updated,05.04.2020 11:20:11,05.04.2020 11:20:12"],
)
def test_column_numbers_and_update_times_are_neither_tenors_nor_dates(row):
    assert_holds(read(PLAIN.replace("\n", f"\n{row}\n", 1)))


def test_more_update_times_than_dates_do_not_turn_the_table():
    years = range(1, 9)
    rows = [
        ["", *(f"{n} years" for n in years)],
        ["Updated", *(f"0{n}.04.2020 11:20:1{n}" for n in years)],
        *([f"{day}.03.2020", *(f"{n}.{day}" for n in years)] for day in (13, 16)),
    ]
    panel = read("\n".join(map(";".join, rows)))
    assert panel.tenors.tolist() == list(years)
    assert panel.rates["8Y"].tolist() == pytest.approx([0.0813, 0.0816])


def test_amounts_and_prices_beside_a_yield_are_not_blamed_on_the_decimal_mark():
    rows = "".join(f"2020-03-1{n},{n + 3}000,98.4{n}1,6.1{n % 3}2\n" for n in (3, 6, 7, 9))
    error = refusal(f"Auction,Sold,Price,Yield (percent)\n1,2,3,4\n{rows}")
    assert error.argument == "columns"
    assert next(iter(error.remedies.values())) == [{"columns": "Yield (percent)"}]
