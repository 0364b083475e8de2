"""Notes on values that look wrong."""

import numpy as np
import pandas as pd
import pytest

from engine.data.rates.screening import SuspectZeros, data_warnings
from tests.engine.data.reading_checks import noted, read, series, values


def daily(values):
    days = pd.bdate_range("2020-01-01", periods=len(values))
    return pd.DataFrame(values, days, ["1M", "3M"]).to_csv()


def test_zeros_spikes_and_jumps_are_flagged_and_kept():
    calm = 3 + 0.01 * np.sin(np.arange(120.0)).reshape(60, 2)
    assert len(read(daily(calm)).notes) == 1
    values = calm.copy()
    values[10], values[20, 1], values[50:, 0] = 0, 30.1, 0.03
    panel = read(daily(values))
    np.testing.assert_allclose(panel.rates, values / 100)
    assert noted(panel, "zero on 2020-01-15")
    assert noted(panel, "3M on 2020-01-29 (30.1%)")
    assert noted(panel, "as if the unit changed: 1M on 2020-03-11")


def test_zeros_in_one_column_are_flagged_unless_its_rates_come_near_zero():
    rates = np.full((30, 2), 3.25)
    rates[20:, 1] = 0
    assert noted(read(daily(rates)), "no fixing, first 3M on 2020-01-29")
    rates[19, 1] = 0.25
    assert not noted(read(daily(rates)), "no fixing")


def test_data_warnings_are_for_damage_and_not_for_a_markets_spikes_and_gaps():
    rates = 3 + 0.01 * np.sin(np.arange(240.0)).reshape(120, 2)
    rates[30, 0] = 6.5
    lines = daily(rates).splitlines(keepends=True)
    panel = read("".join(lines[:50] + lines[80:]))
    assert noted(panel, "spike")
    assert noted(panel, "long gap")
    assert data_warnings(panel) == []

    rates[60, 1] = 0.301
    panel = read(daily(rates) + "2030-06-17,3.01,3.02\n")
    slip, stray = data_warnings(panel)
    assert "3M on 2020-03-25" in slip
    assert "to 2030-06-17" in stray
    assert data_warnings(panel.between(None, "2020-03-24")) == []


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("lost", [4, 5, 9])
def test_a_file_that_stops_within_a_line_is_doubted(across, lost):
    days = pd.bdate_range("2020-01-01", periods=6).strftime("%Y-%m-%d")
    table = pd.DataFrame(3.25, days, ["1M", "3M", "6M", "1Y"])
    text = (table.T if across else table).to_csv().rstrip()
    assert data_warnings(read(text)) == []
    (warning,) = data_warnings(read(text[:-lost]))
    assert "cut off" in warning


def test_flagged_zeros_can_be_dropped():
    text = series(3.1, 0, 3.2, 3.3, 0, 3.2)
    (warning,) = data_warnings(read(text))
    assert isinstance(warning, SuspectZeros)
    panel = read(text, zeros="drop")
    assert values(panel) == pytest.approx([0.031, 0.032, 0.033, 0.032])
    assert noted(panel, "2 zeros as missing")
    assert (panel.reading.zeros, data_warnings(panel)) == ("drop", [])


def test_a_zero_is_judged_by_its_neighbours_and_not_by_another_decade():
    near_zero = [0.03, 0.01, 0, 0.02, 0.1, 0.4, 0.9, 1.5, 2.1]
    assert not noted(read(series(*near_zero, year=2015), unit="percent"), "Zeros")
    panel = read(series(*near_zero, 0, 2.2, year=2015), unit="percent")
    assert noted(panel, "first 3M on 2015-03-10")
