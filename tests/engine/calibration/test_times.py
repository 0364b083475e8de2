import numpy as np
import pandas as pd
import pytest

import engine
from engine.calibration.inputs.times import read_clock

DAYS = pd.date_range("2000-01-03", "2019-12-31")
WEEKDAYS = DAYS[DAYS.day_of_week < 5]


@pytest.mark.parametrize(
    ("freq", "dt"),
    [
        ("B", 1 / 252),
        ("D", 1 / 365),
        ("W", 1 / 52),
        ("ME", 1 / 12),
        ("BME", 1 / 12),
        ("QS", 0.25),
        ("YE", 1),
    ],
)
def test_the_step_follows_the_dates_and_a_hole_is_a_longer_step(freq, dt):
    dates = pd.date_range("1990-01-01", periods=60, freq=freq).delete(range(20, 29))
    clock, step = read_clock(dates, None)
    assert step == dt
    assert clock.tolist() == [*range(20), *range(29, 60)]


def test_holidays_take_no_time():
    dates = pd.bdate_range("2008-12-15", "2009-01-09").drop(
        ["2008-12-24", "2008-12-25", "2008-12-26"]
    )
    assert np.diff(read_clock(dates, None)[0]).max() == 1


@pytest.mark.parametrize(
    "dates",
    [
        WEEKDAYS[::3],
        WEEKDAYS[::4],
        WEEKDAYS[np.random.default_rng(1).random(len(WEEKDAYS)) < 0.7],
        DAYS[DAYS.day_of_week < 6],
        DAYS[DAYS.day_of_week < 3],
        DAYS[DAYS.day_of_week.isin([0, 2, 4])],
        DAYS[::28],
    ],
)
def test_an_unusual_spacing_still_spans_the_dates(dates):
    clock, step = read_clock(dates, None)
    assert clock[-1] * step == pytest.approx(20, rel=0.01)


def test_a_given_step_far_from_the_dates_earns_a_note():
    rates = engine.load_example().rates["1M"]
    notes = {dt: engine.estimate(engine.Vasicek, rates, dt=dt).notes for dt in (1 / 252, 1 / 12)}
    assert "given as 0.00397 years, but the dates are 0.0833" in notes[1 / 252][0]
    assert notes[1 / 12] == engine.estimate(engine.Vasicek, rates).notes
