"""Stepped Hull–White against the shifted Vasicek model, quadrature and its own paths."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import engine
from engine.pricing.profiles import by_expiry, by_strike
from engine.pricing.sensitivities import sensitivities
from tests.engine.pricing.cases import CURVE

KAPPA, SIGMA, TIMES = [0.4, 0.0, -0.05, 0.1], [0.012, 0.0, 0.02, 0.007], [0.7, 2.0, 3.3]
STEPPED = engine.HullWhite(CURVE, KAPPA, SIGMA, TIMES)
OPTIONS = engine.Swaption(expiry=2.5, maturity=8), engine.Cap(), engine.BondOption(expiry=3)


def integral(f, start, end):
    return quad(f, start, end, points=[t for t in TIMES if start < t < end] or None)[0]


def flow(s, t):
    edges = np.clip([0, *TIMES, np.inf], s, t)
    return np.exp(-np.diff(edges) @ KAPPA)


def variance(t):
    return integral(lambda s: (SIGMA[np.searchsorted(TIMES, s)] * flow(s, t)) ** 2, 0, t)


@pytest.mark.parametrize("kappa", [0.1, 0.0, -0.04])
@pytest.mark.parametrize("times", [[], [1, 2.5]])
def test_equal_steps_are_the_shifted_vasicek_model(kappa, times):
    ours = engine.HullWhite(CURVE, kappa, [0.01] * (len(times) + 1), times)
    twin = engine.Shifted(engine.Vasicek(kappa=kappa, sigma=0.01), CURVE)
    for option in OPTIONS:
        assert engine.price(ours, option).value == pytest.approx(engine.price(twin, option).value)
    assert ours.law(4).ppf([0.1, 0.8]) == pytest.approx(twin.law(4).ppf([0.1, 0.8]))
    for scheme in "exact", "euler":
        a, b = (engine.simulate(m, 4, 400, 5, 1, scheme).rates for m in (ours, twin))
        assert a == pytest.approx(b, abs=1e-12 if scheme == "exact" else 1e-5)
    sets = ("".join(engine.Scenarios(m, 4, 5, 6).csv()) for m in (ours, twin))
    a, b = (pd.read_csv(io.StringIO(text), comment="#").to_numpy() for text in sets)
    assert a == pytest.approx(b, abs=1e-9)


@pytest.mark.parametrize("t", [0.5, 0.7, 1.5, 3.0, 6.0])
def test_the_law_and_the_bonds_are_those_of_quadrature(t):
    assert STEPPED.discount(t) == pytest.approx(CURVE.discount(t), rel=1e-14)
    assert STEPPED.law(t).var() == pytest.approx(variance(t))
    convexity = integral(lambda s: variance(s) * flow(s, t), 0, t)
    assert STEPPED.law(t).mean() == pytest.approx(CURVE.forwards(t) + convexity)
    b = integral(lambda u: flow(t, u), t, t + 4)
    gap = 0.01 + convexity  # the rate over today's forward, where the factor is 0.01
    bond = np.log(CURVE.discount(t + 4) / CURVE.discount(t)) - b * gap - b * b * variance(t) / 2
    assert STEPPED.log_discount_at(np.array([4.0]), np.array([[0.01]]), t) == pytest.approx(bond)


@pytest.mark.parametrize(("scheme", "steps"), [("exact", 2), ("euler", 200)])
def test_paths_have_the_law_even_where_a_step_spans_a_change(scheme, steps):
    ends, law = engine.simulate(STEPPED, 5, steps, 20_000, 1, scheme).rates[:, -1], STEPPED.law(5)
    assert ends.mean() == pytest.approx(law.mean(), abs=4 * law.std() / 20_000**0.5)
    assert ends.std() == pytest.approx(law.std(), rel=4 / 40_000**0.5)


@pytest.mark.parametrize("instrument", [*OPTIONS, engine.Bond(maturity=12)])
def test_monte_carlo_agrees_with_the_formula(instrument):
    result = engine.price(STEPPED, instrument, paths=40_000)
    assert not result.monte_carlo.contradicts(result.closed_form, 0)
    assert result.monte_carlo.stderr < 0.003 * result.value


def test_scenarios_reprice_the_curve_and_a_swaption():
    scenarios = engine.Scenarios(STEPPED, 3, 2, 20_000, tenors=[1, 2])
    assert scenarios.martingale_test().passed
    end = pd.read_csv(io.StringIO("".join(scenarios.csv())), comment="#").query("time == 3")
    first, second = np.exp(-end.yield_1y), np.exp(-2 * end.yield_2y)
    paid = end.discount_factor * np.maximum(1 - second - 0.03 * (first + second), 0)
    exact = engine.price(STEPPED, engine.Swaption(strike=0.03, expiry=3, maturity=5)).value
    assert paid.mean() == pytest.approx(exact, abs=4 * paid.sem())


def test_each_step_has_a_sensitivity_and_those_after_expiry_have_none():
    model, option = engine.HullWhite(CURVE, 0.03, [0.01] * 3, [1, 3]), OPTIONS[0]
    found = {each.parameter.name: each.derivative for each in sensitivities(model, option)}
    whole = {s.parameter.name: s.derivative for s in sensitivities(engine.HullWhite(CURVE), option)}
    assert found["sigma[2]"] == 0
    assert found["sigma[0]"] + found["sigma[1]"] == pytest.approx(whole["sigma"], rel=1e-5)
    assert found["kappa"] == pytest.approx(whole["kappa"])
    for profile in by_strike, by_expiry:
        assert np.isfinite(profile(STEPPED, option).quotes).all()


@pytest.mark.parametrize(
    ("arguments", "field", "said"),
    [
        ({"sigma": [0.01, 0.02]}, "sigma", "sigma has 2 values and times has 0"),
        ({"kappa": [0.1], "times": [1]}, "kappa", "kappa has 1 value and times has 1"),
        ({"sigma": []}, "sigma", "sigma has 0 values"),
        ({"sigma": [0.01, -0.01], "times": [1]}, "sigma", "0 or greater"),
        ({"sigma": "0.01"}, "sigma", "a number"),
        ({"kappa": float("nan")}, "kappa", "finite"),
        ({"sigma": [0.01] * 3, "times": [2, 2]}, "times", "must rise, but 2 follows 2"),
        ({"sigma": [0.01] * 2, "times": [0]}, "times", "greater than 0"),
        ({"times": range(1, 2000)}, "times", "past the limit"),
        ({"curve": 0.03}, "curve", "must be a curve"),
    ],
)
def test_bad_input_gets_a_sentence(arguments, field, said):
    with pytest.raises(engine.InputError, match=said) as caught:
        engine.HullWhite(**{"curve": CURVE} | arguments)
    assert caught.value.argument == field
