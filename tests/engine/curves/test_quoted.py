"""Curves through every quote: `zero_curve` and `smith_wilson`."""

import json
import pickle

import numpy as np
import pytest

import engine
from engine import InputError, smith_wilson, zero_curve
from tests.shared_files import publisher_file

GRID = np.array([1 / 365, 7 / 365, 1 / 12, 0.25, 0.5, 0.75, 1, 1.3, 2, 3, 5, 7, 10, 15, 20, 30, 50])
TAU, RATES = [0.5, 1, 2, 5, 10, 20], [-0.004, -0.002, 0.003, 0.011, 0.018, 0.02]
both = pytest.mark.parametrize("make", [zero_curve, smith_wilson])


def markets(count, noise=3e-4):
    """Humped, inverted and negative curves with noisy quotes at some of the usual maturities."""
    rng = np.random.default_rng(3)
    for _ in range(count):
        tau = np.sort(rng.choice(GRID, rng.integers(1, len(GRID)), replace=False))
        level, slope, hump = rng.uniform([-0.005, -0.03, -0.03], [0.06, 0.03, 0.03])
        x = tau / rng.uniform(0.5, 4)
        yield tau, level + (slope + hump * x) * np.exp(-x) + rng.normal(0, noise, len(tau))


def par_rate(curve, maturity, frequency):
    dates = np.arange(maturity, 1e-9, -1 / frequency)[::-1]
    return (1 - curve.discount(maturity)) / (np.diff(dates, prepend=0) @ curve.discount(dates))


@both
def test_zero_quotes_are_repriced_with_continuous_forwards_that_integrate_to_them(make):
    for tau, rates in markets(40):
        curve = make(tau, rates)
        assert curve.yields(tau) == pytest.approx(rates, abs=1e-10)
        assert curve.forwards(tau - 1e-10) == pytest.approx(curve.forwards(tau + 1e-10), abs=1e-8)
        t = np.array([0.1, 0.9, 4, 25, 120])
        slope = np.log(curve.discount(t - 1e-4) / curve.discount(t + 1e-4)) / 2e-4
        assert curve.forwards(t) == pytest.approx(slope, abs=1e-6)
        assert curve.yields(0) == pytest.approx(curve.forwards(0), abs=1e-9)


@both
@pytest.mark.parametrize(("convention", "frequency"), [("par", 2), ("par-annual", 1)])
def test_par_quotes_are_repriced_by_the_same_curve(make, convention, frequency):
    for tau, rates in markets(40):
        quotes = [par_rate(zero_curve(tau, rates), maturity, frequency) for maturity in tau]
        curve = make(tau, quotes, convention=convention)
        assert [par_rate(curve, t, frequency) for t in tau] == pytest.approx(quotes, abs=1e-10)
        assert curve.forwards(tau - 1e-10) == pytest.approx(curve.forwards(tau + 1e-10), abs=1e-8)


def test_yields_stay_between_neighbouring_quotes_however_rough():
    for tau, rates in markets(100, noise=0.003):
        between = zero_curve(tau, rates + 0.15).yields(np.linspace(tau[:-1], tau[1:], 30)) - 0.15
        assert np.all(between >= np.minimum(rates[:-1], rates[1:]) - 1e-12)
        assert np.all(between <= np.maximum(rates[:-1], rates[1:]) + 1e-12)


def test_falling_discount_factors_give_no_negative_forward():
    rng = np.random.default_rng(1)
    for _ in range(100):
        means = 0.1 * rng.uniform(size=len(GRID)) ** 4
        curve = zero_curve(GRID, np.cumsum(means * np.diff(GRID, prepend=0)) / GRID)
        assert curve.forwards(np.geomspace(1e-4, 80, 2000)).min() > -1e-12


def test_a_moved_quote_changes_the_curve_nearby_only():
    curve, t = zero_curve(GRID, 0.03 - 0.02 * np.exp(-GRID / 4)), np.linspace(0, 80, 4001)
    for quote in range(2, len(GRID) - 3):
        change = curve.moved(1e-4 * np.eye(len(GRID))[quote]).yields(t) - curve.yields(t)
        assert np.abs(change[(t <= GRID[quote - 2]) | (t >= GRID[quote + 2])]).max() < 1e-15
        assert np.abs(change).max() < 1.5e-4


def test_the_forward_is_flat_past_the_last_quote_and_one_quote_is_a_flat_curve():
    assert np.ptp(zero_curve(TAU, RATES).forwards(np.array([20, 21, 150]))) == 0
    assert zero_curve([5], [-0.01]).yields(np.array([0, 1, 99])) == pytest.approx(-0.01)


@both
def test_it_prints_as_its_call_pickles_and_moves(make):
    curve = make(TAU[::-1], RATES[::-1], convention="par")
    assert (curve.tenors, curve.quotes) == (tuple(TAU), tuple(RATES))
    for again in eval(repr(curve), vars(engine)), pickle.loads(pickle.dumps(curve)):
        assert (again, hash(again), again.yields(33)) == (curve, hash(curve), curve.yields(33))
    assert par_rate(curve.moved(1e-4), 10, 2) == pytest.approx(0.0181, abs=1e-10)
    assert isinstance(curve.discount(3), float)
    assert curve.forwards(np.ones((2, 3))).shape == (2, 3)
    factors = make([1, 2], [0.98, 0.95], convention="discount-factor")
    assert factors.moved(0.01).discount(2) == pytest.approx(0.95 * np.exp(-0.02))


def test_smith_wilson_gives_eiopas_published_curves():
    years = np.arange(1.0, 151)
    for case in json.loads(publisher_file("../reference/eiopa.json").read_text())["curves"]:
        rates, liquid = np.array(case["annual_rates_1_to_150"]), slice(case["last_liquid"])
        given = years[liquid], np.log1p(rates[liquid]), case["ufr"]
        for curve in smith_wilson(*given, case["alpha"]), smith_wilson(*given):
            assert np.expm1(curve.yields(years)) == pytest.approx(rates, abs=0.3e-4)
        # Rates rounded to 0.1 bp leave the last forward, and so α, this uncertain.
        rounding = 0.05e-4 * (-1) ** years[liquid]
        ends = [smith_wilson(given[0], given[1] + s * rounding, given[2]).alpha for s in (-1, 1)]
        assert min(ends) < case["alpha"] < max(ends) < min(ends) + 0.01


def test_alpha_is_the_smallest_that_converges():
    def gap(alpha):
        return abs(smith_wilson(TAU, RATES, alpha=alpha).forwards(60) - np.log(1.033))

    alpha = smith_wilson(TAU, RATES).alpha
    assert gap(alpha) <= 1e-4 < gap(alpha - 1e-5)
    assert smith_wilson([10], [np.log(1.033)]).alpha == 0.05


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: zero_curve([1, 2], [2.0, 2.5]), "divide them by 100"),
        (lambda: zero_curve([1, 2, 2], [0.01, 0.02, 0.03]), "2 years is given more than once"),
        (lambda: zero_curve([1, 2], [0.01]), "one yield for each"),
        (lambda: zero_curve([], []), "0 quotes"),
        (lambda: zero_curve([30, 365], [0.01, 0.02]), "divide days by 365"),
        (lambda: zero_curve([1, 2], [0.9, 0], convention="discount-factor"), "2 years is 0"),
        (lambda: zero_curve([1, 29, 30], [0.01, 0.01, 0.2], convention="par"), "reprices"),
        (lambda: smith_wilson(TAU, RATES, ufr=3.3), "0.033 for 3.3%"),
        (lambda: smith_wilson([10, 20], [0.1, 0.15], alpha=0.05), "Raise alpha"),
        (lambda: engine.fit_svensson([1, 5, 10], [0.2, 0.9, 1.4]).discount(5), "by 100"),
        (lambda: engine.Shifted(engine.CIR(), engine.fit_svensson([1, 5], [1, 2])), "by 100"),
    ],
)
def test_bad_input_gets_a_sentence(call, words):
    with pytest.raises(InputError, match=words):
        call()
