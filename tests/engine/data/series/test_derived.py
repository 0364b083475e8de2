"""Columns that are no rates of their own: spreads, highs, lows, changes and stray cells."""

import numpy as np
import pandas as pd
import pytest

from tests.engine.data.reading_checks import PLAIN, assert_holds, noted, read, refusal, series


def trading_days(days=40, seed=0):
    """Simulated, twenty moves a day, under headers that mean nothing to the reader."""
    moves = np.random.default_rng(seed).normal(0, 0.01, days * 20)
    ticks = (3 + moves.cumsum()).reshape(days, 20).round(3)
    columns = {"Qo": ticks[:, 0], "Qh": ticks.max(1), "Ql": ticks.min(1), "Qc": ticks[:, -1]}
    return pd.DataFrame(columns, pd.bdate_range("2019-01-01", periods=days))


def columns_read(table):
    return list(read(table.to_csv()).rates.columns)


@pytest.mark.parametrize("order", ["ohlc", "cohl", "hlco"])
@pytest.mark.parametrize("step", [1, -1])
def test_the_close_is_where_the_next_day_opens(order, step):
    assert columns_read(trading_days()[[f"Q{letter}" for letter in order]][::step]) == ["Qc"]


@pytest.mark.parametrize("kind", ["points", "bp", "percent"])
@pytest.mark.parametrize("others", [[], ["Qh", "Ql"], ["Qo", "Qh", "Ql"]])
def test_a_column_of_changes_is_left_out_and_tells_the_close(kind, others):
    table = trading_days()[[*others, "Qc"]]
    close = table["Qc"]
    changes = {
        "points": close.diff(),
        "bp": 100 * close.diff(),
        "percent": 100 * close.pct_change(),
    }
    assert columns_read(table.assign(Qx=changes[kind].round(3))) == ["Qc"]


def test_where_the_numbers_do_not_tell_the_close_the_user_is_asked():
    close = trading_days()["Qc"]
    table = pd.DataFrame({"Qc": close, "Qo": close - 0.01, "Qh": close + 0.03, "Ql": close - 0.04})
    error = refusal(table.round(3).to_csv())
    assert (error.argument, len(error.remedies)) == ("columns", 4)


@pytest.mark.parametrize("spreads", [(0, 0.02, 0.04, 0.06), (0.5, 0, 1.5, 0.9)])
def test_rates_that_keep_their_order_are_all_read(spreads):
    close = trading_days()["Qc"]
    table = pd.DataFrame(
        {f"Q{name}": close + gap for name, gap in zip("abcd", spreads, strict=True)}
    )
    assert columns_read(table.round(3)) == ["Qa", "Qb", "Qc", "Qd"]


@pytest.mark.parametrize("beside", [",,3.13", ",Mean,3.13"])
def test_a_cell_beside_the_table_is_no_series_and_costs_no_row(beside):
    lines = trading_days(8)["Qc"].to_csv().splitlines()
    lines[3] += beside
    for padding in (0, 2):
        text = "\n".join(line + "," * padding * (line != lines[3]) for line in lines)
        assert read(text).rates.shape == (8, 1)


SPREADS = ["T10Y3M", "T10Y2Y", "T10YFF", "SRS_10Y_3M", "10Y-3M", "10Y3M", "10Y minus 2Y"]


@pytest.mark.parametrize("name", SPREADS)
def test_a_spread_has_no_tenor(name):
    panel = read(series(1.21, 1.23, 1.26, header=name))
    assert np.isnan(panel.tenors).all()
    assert noted(panel, "is a spread")
    lines = zip(PLAIN.splitlines(), [name, "1.2", "1.3", "1.1"], strict=True)
    assert_holds(read("\n".join(map(",".join, lines))))


def test_years_and_months_are_a_tenor_on_a_fine_grid():
    names = ["9Y9M", "10Y", "10Y3M", "10Y6M", "10Y9M"]
    panel = read(f"date,{','.join(names)}\n2020-01-13,3.1,3.2,3.3,3.4,3.5\n")
    assert panel.tenors.tolist() == [9.75, 10, 10.25, 10.5, 10.75]
