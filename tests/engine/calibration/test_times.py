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
    clock, step, _ = read_clock(dates, None)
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
    clock, step, _ = read_clock(dates, None)
    assert clock[-1] * step == pytest.approx(20, rel=0.01)


def test_a_given_step_far_from_the_dates_earns_a_note():
    rates = engine.load_example().rates["1M"]
    notes = {dt: engine.estimate(engine.Vasicek, rates, dt=dt).notes for dt in (1 / 252, 1 / 12)}
    assert "given as 0.00397 years, but the dates are 0.0833" in notes[1 / 252][0]
    assert notes[1 / 12] == engine.estimate(engine.Vasicek, rates).notes


TRUTH = engine.Vasicek(kappa=2.0, theta=0.04, sigma=0.01, r0=0.04)
DAY_NUMBERS = np.cumsum(np.resize([21, 3, 8], 3000))


@pytest.fixture(scope="module")
def daily():
    days = DAY_NUMBERS[-1]
    return engine.simulate(TRUTH, days / 365, days, 1, seed=3).rates[0]


def with_column(name, times, rates):
    rows = "".join(f"{t!r},{100 * r:.12f}\n" for t, r in zip(times.tolist(), rates, strict=True))
    return f"{name},r\n{rows}".encode()


UNEVEN = {
    "day numbers": lambda r: (pd.Series(r, DAY_NUMBERS), 1 / 365),
    "as floats": lambda r: (pd.DataFrame({"r": r}, DAY_NUMBERS * 1.0), 1 / 365),
    "years": lambda r: (pd.Series(r, DAY_NUMBERS / 365), None),
    "years and a step": lambda r: (pd.Series(r, DAY_NUMBERS / 365), 1 / 252),
    "a panel": lambda r: (
        engine.RatePanel(pd.DataFrame({"r": r}, DAY_NUMBERS), [np.nan], dt=1 / 365),
        None,
    ),
    "a t column": lambda r: (engine.read_rates(with_column("t", DAY_NUMBERS, r), dt=1 / 365), None),
    "a column of years": lambda r: (
        engine.read_rates(with_column("Time (years)", DAY_NUMBERS / 365, r)),
        None,
    ),
}


@pytest.mark.parametrize("form", UNEVEN)
def test_uneven_times_are_used_as_missing_values_would_be(daily, form):
    series, dt = UNEVEN[form](daily[DAY_NUMBERS])
    fit = engine.estimate(engine.Vasicek, series, dt=dt)
    with_gaps = pd.Series(daily[DAY_NUMBERS], DAY_NUMBERS).reindex(range(len(daily))).to_numpy()
    peer = engine.estimate(engine.Vasicek, with_gaps, dt=1 / 365).model
    assert (fit.model.kappa, fit.model.sigma) == pytest.approx((peer.kappa, peer.sigma), rel=1e-5)
    assert fit.model.kappa == pytest.approx(2, abs=3 * fit.stderr["kappa"])
    assert any("0.00822 to 0.0575 years apart" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("index", "dt", "steps"),
    [
        ([0, 1, 3, 4], 1 / 12, [1, 2, 1]),  # after dropna
        (range(10, 30, 5), 5 / 252, [1, 1, 1]),  # after slicing
        ([0, 5, 15, 20], 5 / 252, [1, 2, 1]),  # after both
        ([0, 31, 59, 120], 1 / 12, [1, 1, 2]),
        ([0, 31, 59, 120], 1 / 365, [31, 28, 61]),
        ([d for d in range(28) if d % 7 < 5], 1 / 252, [1] * 19),
        ([200511, 200512, 200601, 200603], 1 / 12, [1, 1, 2]),
        ([20051229, 20051230, 20060102, 20060103], 1 / 252, [1, 1, 1]),
        ([0, 0.083, 0.167, 0.25], 1 / 12, [1, 1, 1]),
        (pd.PeriodIndex(["2005-01", "2005-02", "2005-03", "2005-06"], freq="M"), None, [1, 1, 3]),
        # Mere labels.
        ([3, 2, 1, 0], 1 / 12, [1, 1, 1]),
        ([0, 1, 0, 1], 1 / 12, [1, 1, 1]),
        ([104, 3377, 9001, 9950], 1 / 12, [1, 1, 1]),
        (list("abcd"), 1 / 12, [1, 1, 1]),
    ],
)
def test_what_an_index_says_of_the_steps(index, dt, steps):
    clock, step, _ = read_clock(pd.Index(index), dt)
    assert np.diff(clock).tolist() == steps
    assert step == (dt or 1 / 12)


def test_whole_numbers_need_their_unit():
    with pytest.raises(engine.InputError, match="give its time step"):
        read_clock(pd.Index(DAY_NUMBERS * 1.0), None)


def test_a_window_of_a_file_goes_by_its_times_and_keeps_them():
    text = with_column("t", np.array([0, 3, 24, 45, 66, 70]), np.full(6, 0.04))
    window = engine.read_rates(text, dt=1 / 365).between(3, 66)
    assert read_clock(window.rates.index, window.dt)[0].tolist() == [0, 21, 42, 63]
    years = engine.read_rates(with_column("t", np.array([0, 0.1, 0.75, 0.8]), np.full(4, 0.04)))
    assert years.between(0.1, 0.75).rates.index.tolist() == [0.1, 0.75]


def test_a_row_without_its_time_is_skipped_and_the_other_times_hold():
    panel = engine.read_rates(b"t,r\n0,4.1\n21,4.2\nNA,4.3\n24,4.2\n32,4.4\n", dt=1 / 365)
    assert panel.rates.index.tolist() == [0, 21, 24, 32]
    assert "Skipped 1 row without a time." in panel.notes


def test_absent_business_days_take_their_time():
    rates = engine.simulate(TRUTH, 20, len(WEEKDAYS) - 1, 1, seed=4).rates[0]
    kept = np.random.default_rng(4).random(len(WEEKDAYS)) > 0.1
    fit = engine.estimate(engine.Vasicek, pd.Series(rates, WEEKDAYS)[kept])
    whole = engine.estimate(engine.Vasicek, rates, dt=20 / len(WEEKDAYS))
    assert fit.model.sigma == pytest.approx(whole.model.sigma, rel=0.012)  # 3 errors of the ratio
    assert any("their time was counted" in note for note in fit.notes)


@pytest.mark.parametrize(("every", "noted"), [(26, False), (16, True)])
def test_holidays_stay_uncounted_with_a_note_if_they_are_many(every, noted):
    dates = WEEKDAYS.delete(range(5, len(WEEKDAYS), every))
    rates = engine.simulate(TRUTH, 20, len(dates) - 1, 1, seed=4).rates[0]
    fit = engine.estimate(engine.Vasicek, pd.Series(rates, dates))
    assert fit.model == engine.estimate(engine.Vasicek, rates, dt=1 / 252).model
    assert any("not counted" in note for note in fit.notes) == noted


@pytest.mark.parametrize(("header", "noted"), [("GS10", True), ("DGS10", False)])
def test_a_fit_to_averages_says_so(header, noted):
    rates = engine.load_example().rates["10Y"].rename(header)
    fit = engine.estimate(engine.Vasicek, engine.read_rates((100 * rates).to_csv().encode()))
    assert any("18% too low" in note for note in fit.notes) == noted
