"""Calibration to options, against `engine.price`, Black's formula, paths and known fits."""

import io
import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import engine
from engine.options.coterminal import calibrate_to_coterminals, coterminal_quotes
from engine.options.example import example_market
from tests.engine.options.simulated_market import FOLDER, simulated_files
from tests.shared_files import publisher_file

CURVE = engine.zero_curve([1, 5, 10, 30], [0.025, 0.03, 0.034, 0.036])
NEGATIVE = engine.zero_curve([1, 5, 30], [-0.006, -0.004, 0.002])
GRID = list(product([0.5, 2, 5, 10], [1, 2.5, 5, 15]))
TRUTHS = [
    (engine.Vasicek, {"kappa": 0.07, "sigma": 0.011}),
    (engine.Vasicek, {"kappa": -0.04, "sigma": 0.004}),
    (engine.HullWhite, {"kappa": 0.04, "sigma": [0.012, 0.008, 0.01, 0.007]}),
    (
        engine.TwoFactorVasicek,
        {"kappa1": 0.04, "sigma1": 0.01, "kappa2": 0.7, "sigma2": 0.013, "rho": -0.7},
    ),
    (engine.CIR, {"kappa": 0.15, "theta": 0.04, "sigma": 0.07, "r0": 0.02}),
    (engine.CIR, {"kappa": 0.43, "theta": 0.012, "sigma": 0.14, "r0": 0.017}),
]


def swaptions(rows, **keywords):
    return engine.Volatilities(
        pd.DataFrame(rows, columns=["expiry", "tenor", "volatility"]), **keywords
    )


def swaption(expiry, tenor, **terms):
    return engine.Swaption(expiry=expiry, maturity=expiry + tenor, **terms)


def built(kind, values, curve=CURVE):
    if kind is engine.HullWhite:
        return kind(curve, times=[0.5, 2, 5], **values)
    return engine.Shifted(kind(**values), curve)


def made_by(model, grid=GRID, **terms):
    return swaptions(
        [(*pair, engine.price(model, swaption(*pair, **terms)).normal_volatility) for pair in grid]
    )


@pytest.mark.parametrize(("curve", "frequency"), [(CURVE, 1), (NEGATIVE, 2)], ids=["up", "below"])
@pytest.mark.parametrize(("kind", "values"), TRUTHS)
def test_it_recovers_the_model_that_made_the_quotes(kind, values, curve, frequency):
    quotes = made_by(built(kind, values, curve), frequency=frequency)
    fit = engine.calibrate_to_options(kind, curve, quotes, frequency=frequency)
    assert fit.rmse < 1e-9
    for name, value in values.items():
        np.testing.assert_allclose(getattr(fit.model.base, name), value, rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [engine.Vasicek, engine.HullWhite, engine.TwoFactorVasicek, engine.CIR]
)
@pytest.mark.parametrize("instrument", ["swaption", "cap"])
def test_the_table_is_what_price_gives_at_any_strike(kind, instrument):
    rng = np.random.default_rng(3)
    table = pd.DataFrame(product([1.25, 3, 8], [2, 7.5], [np.nan, 0.025, 0.05]))
    table.columns = ["expiry", "tenor", "strike"]
    table = table.assign(
        maturity=table.expiry + table.tenor, volatility=rng.uniform(80, 90, 18) / 1e4
    )
    fit = engine.calibrate_to_options(kind, CURVE, engine.Volatilities(table, instrument))
    for given, row in zip(table.itertuples(), fit.table.itertuples(), strict=True):
        terms = {
            "maturity": given.maturity,
            "strike": None if np.isnan(given.strike) else given.strike,
        }
        option = (
            engine.Cap(**terms)
            if instrument == "cap"
            else engine.Swaption(expiry=given.expiry, **terms)
        )
        priced = engine.price(fit.model, option)
        assert (row.strike, row.model) == pytest.approx(
            (priced.instrument.strike, priced.normal_volatility), abs=1e-9
        )
    assert fit.rmse == pytest.approx(np.sqrt(np.mean((fit.table.model - table.volatility) ** 2)))


@pytest.mark.parametrize(
    ("curve", "shift"), [(CURVE, 0), (NEGATIVE, 0.03)], ids=["plain", "shifted"]
)
def test_a_black_quote_is_repriced(curve, shift):
    table = {"expiry": [2], "tenor": [3], "strike": [0.02], "volatility": [0.3]}
    quotes = engine.Volatilities(table, quote="black", shift=shift)
    model = engine.calibrate_to_options(engine.Vasicek, curve, quotes, hold={"kappa": 0.1}).model
    annuity, spread = curve.discount([3, 4, 5]).sum(), 0.3 * 2**0.5
    forward, strike = (curve.discount(2) - curve.discount(5)) / annuity + shift, 0.02 + shift
    d = np.log(forward / strike) / spread + spread / 2
    black = annuity * (forward * norm.cdf(d) - strike * norm.cdf(d - spread))
    assert engine.price(model, swaption(2, 3, strike=0.02)).value == pytest.approx(black, rel=1e-7)


def test_a_held_parameter_stays_with_its_factor():
    quotes = made_by(built(*TRUTHS[3]))
    fit = engine.calibrate_to_options(engine.TwoFactorVasicek, CURVE, quotes, hold={"kappa1": 0.7})
    assert (fit.model.base.kappa1, fit.model.base.kappa2) == (0.7, pytest.approx(0.04))
    assert fit.summary().table.remark["κ₁"] == "held"


def test_the_order_of_the_quotes_does_not_matter_and_progress_rises():
    (curve, quotes), seen = example_market(), []
    first, second = (
        engine.calibrate_to_options(
            engine.TwoFactorVasicek, curve, q, progress=lambda f, _: seen.append(f)
        )
        for q in (quotes, engine.Volatilities(quotes.table[::-1]))
    )
    assert first.parameters == pytest.approx(second.parameters, rel=1e-4)
    assert (np.diff(seen[: seen.index(1) + 1]) > 0).all()


def test_it_names_what_the_quotes_cannot_identify():
    quotes = made_by(built(*TRUTHS[0]))
    assert engine.calibrate_to_options(engine.Vasicek, CURVE, quotes).notes == ()
    two = engine.calibrate_to_options(engine.TwoFactorVasicek, CURVE, quotes)
    assert two.unidentified
    assert "cannot identify" in repr(two.summary())


def test_it_names_a_correlation_at_its_bound():
    quotes = made_by(built(engine.TwoFactorVasicek, TRUTHS[3][1] | {"rho": -1}))
    fit = engine.calibrate_to_options(engine.TwoFactorVasicek, CURVE, quotes)
    assert fit.model.base.rho == -1
    assert "correlation ρ is at its bound of -1" in fit.notes[0]


def test_it_names_a_quote_that_needs_a_negative_variance():
    quotes = swaptions([(1, 4, 0.012), (2, 3, 0.006), (3, 2, 0.009)])
    fit = engine.calibrate_to_options(engine.HullWhite, CURVE, quotes, hold={"kappa": 0.03})
    assert fit.notes[0].startswith("Matching 2y into 3y would need a negative variance")
    assert abs(fit.table.error[2]) < 1e-8 < fit.table.error[1]


def test_it_names_a_quote_past_the_curve():
    fit = engine.calibrate_to_options(
        engine.Vasicek, CURVE, swaptions([(1, 5, 0.01), (20, 20, 0.007)])
    )
    assert "1 quote past its end: 20y into 20y." in fit.notes[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"model": engine.TwoFactorVasicek}, "fewer quotes: 1y into 2y and 2y into 1y. Add 3"),
        ({"model": engine.Dothan}, "calibrate Vasicek, HullWhite"),
        ({"curve": [0.03]}, "must be a curve"),
        ({"frequency": 3}, "1, 2, 4 or 12"),
        ({"hold": {"theta": 0.03}}, "'theta' cannot be held"),
        ({"hold": {"sigma": 85}}, "sigma cannot be held at 85"),
        (
            {"curve": NEGATIVE, "quotes": swaptions([(1, 2, 0.3)], quote="black")},
            "Black quote 1y into 2y has a forward rate of -0",
        ),
        (
            {"quotes": engine.Volatilities({"maturity": [0.25], "volatility": [0.01]}, "cap")},
            "3m cap",
        ),
    ],
)
def test_bad_input_is_named(change, words):
    quotes = swaptions([(1, 2, 0.01), (2, 1, 0.009)])
    with pytest.raises(engine.InputError, match=words):
        engine.calibrate_to_options(
            **{"model": engine.Vasicek, "curve": CURVE, "quotes": quotes} | change
        )


def test_scenarios_reprice_the_calibrated_swaptions():
    quotes = swaptions([(1, 3, 0.011), (2, 2, 0.009), (3, 1, 0.0095)])
    fit = engine.calibrate_to_options(engine.HullWhite, CURVE, quotes, hold={"kappa": 0.05})
    scenarios = engine.Scenarios(fit.model, horizon=3, steps=3, paths=40_000, tenors=[1, 2, 3])
    paths = pd.read_csv(io.StringIO("".join(scenarios.csv())), comment="#")
    for row in fit.table.itertuples():
        at, years = paths[paths.time == row.expiry], np.arange(1, row.tenor + 1)
        bonds = np.exp(-years * at[[f"yield_{n:g}y" for n in years]].to_numpy())
        paid = at.discount_factor * np.maximum(1 - bonds[:, -1] - row.strike * bonds.sum(axis=1), 0)
        quoted = (
            CURVE.discount(row.expiry + years).sum() * row.market * (row.expiry / 2 / np.pi) ** 0.5
        )
        assert abs(paid.mean() - quoted) < 4 * paid.sem() < 0.04 * quoted


def test_coterminal_quotes_are_interpolated_and_say_so():
    plane = swaptions([(e, t, 0.01 - 1e-4 * e - 2e-4 * t) for e in (1, 3) for t in (1, 4)])
    own = coterminal_quotes(plane, swaption(1, 4, exercise="bermudan"))
    np.testing.assert_allclose(1e4 * own.table.volatility, [91, 92, 93, 95])
    assert own.notes[0].endswith("linearly: 2y into 3y and 3y into 2y.")
    assert own.notes[1].endswith("nearest: 4y into 1y.")
    callable_bond = engine.Bond(coupon=0.04, maturity=5, call_from=2.5)
    assert coterminal_quotes(plane, callable_bond).labels == ["3y into 2y", "4y into 1y"]
    with pytest.raises(engine.InputError, match="callable"):
        coterminal_quotes(plane, engine.Bond())


def test_the_example_day_is_what_its_script_writes_and_says_that_it_is_simulated():
    for name, text in simulated_files().items():
        assert (FOLDER / name).read_text() == text
    curve, quotes = example_market()
    assert (curve.convention, quotes.quote, len(quotes)) == ("par-annual", "normal", 99)
    assert all(each.notes[0].startswith("Simulated") for each in (curve, quotes))


@pytest.fixture
def known():
    return json.loads(publisher_file("../reference/options.json").read_text())


def test_the_best_known_fits(known):
    for case in known["calibrations"]:
        curve, quotes = (
            engine.zero_curve(case["tau"], case["zero_yields"]),
            swaptions(case["quotes"]),
        )
        for kind, best in (
            (engine.Vasicek, case["constant"]["rmse_bp"]),
            (engine.HullWhite, case["stepped_rmse_bp"]),
            (engine.TwoFactorVasicek, case["g2_rmse_bp"]),
        ):
            fit = engine.calibrate_to_options(kind, curve, quotes, frequency=case["frequency"])
            assert 1e4 * fit.rmse < best + 0.05


@pytest.mark.parametrize("kind", ["payer", "receiver"])
def test_a_vendors_bermudans_from_the_whole_matrix(known, kind):
    day, case = known["calibrations"][0], known["vendor"]
    table = engine.read_volatilities(publisher_file("market/swaptions_usd_normal_2026.csv")).table
    quotes = engine.Volatilities(table.assign(volatility=table.volatility * 365 / 360))
    option = swaption(1, 5, kind=kind, strike=case["strike"], exercise="bermudan")
    curve = engine.zero_curve(day["tau"], day["zero_yields"])
    fit = calibrate_to_coterminals(curve, quotes, option, case["kappa"])
    assert engine.price(fit.model, option).value == pytest.approx(case["vendor"][kind], rel=0.003)
