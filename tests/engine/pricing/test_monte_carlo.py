import warnings

import numpy as np
import pytest

import engine
from engine import Bond, BondOption, Cap, Swap, Swaption
from engine.pricing.engines.base import Sampling
from engine.pricing.engines.monte_carlo import Payoffs
from engine.simulation import blocks
from engine.simulation.estimates import FEW_PATHS, Tally
from tests.engine.pricing.cases import CLOSED_FORM, FELLER_BROKEN, peak_bytes

INSTRUMENTS = [
    Bond(maturity=3.4, coupon=0.03),
    BondOption(kind="put", coupon=-0.01, expiry=0.5),
    Cap(start=0, maturity=2.1, notional=100),
    Swap(rate=-0.01, start=0.5, maturity=3),
    Swaption(kind="receiver", expiry=2, maturity=6.3),
]


@pytest.mark.parametrize("name", CLOSED_FORM)
def test_agrees_with_every_closed_form(name):
    for seed, instrument in enumerate(INSTRUMENTS):
        result = engine.price(CLOSED_FORM[name], instrument, paths=10_000, seed=seed)
        simulated = result.monte_carlo
        assert 0 < simulated.stderr < 0.03 * abs(result.closed_form)
        assert abs(simulated.value - result.closed_form) < 4 * simulated.stderr


@pytest.mark.parametrize(
    ("stepped", "exact"),
    [
        (engine.CKLS(0.3, 0.03, 0.3, -0.4, 0.02, gamma=0.5), FELLER_BROKEN),
        (engine.CKLS(0.3, 0.05, 0.015, -0.2, 0.02, gamma=0), CLOSED_FORM["vasicek"]),
        (engine.FongVasicek(0.3, 0.05, theta2=1e-4, v=1e-7, y0=1e-4), engine.Vasicek(0.3, 0.05)),
    ],
)
def test_models_without_a_formula_agree_with_those_they_nest(stepped, exact):
    for option in Cap(maturity=2), Swaption():
        result = engine.price(stepped, option)
        assert result.closed_form is None
        assert "no closed form" in result.method
        assert abs(result.value - engine.price(exact, option).value) < 2 * result.monte_carlo.margin


@pytest.mark.parametrize(
    ("model", "instrument"),
    [
        (CLOSED_FORM["vasicek"], Bond()),
        (CLOSED_FORM["g2++"], Swaption(strike=0.02)),
        (FELLER_BROKEN, BondOption()),
    ],
)
@pytest.mark.slow
def test_the_interval_covers_95_percent(model, instrument):
    results = [engine.price(model, instrument, paths=2000, seed=seed) for seed in range(200)]
    hits = sum(r.monte_carlo.interval[0] < r.value < r.monte_carlo.interval[1] for r in results)
    assert 179 <= hits <= 198  # 190, with a standard deviation of 3.1


@pytest.mark.parametrize("model", [engine.Vasicek(), engine.CKLS()])
def test_the_control_cuts_the_error(model):
    payoffs = Payoffs(model, [Swaption().struck(model)])
    values, controls = payoffs.draw(Sampling(4000).blocks()[0])
    plain, controlled = Tally(1), Tally(1)
    plain.add(values)
    controlled.add(values, controls)
    assert controlled.estimates()[0].stderr < plain.estimates()[0].stderr / 5


def test_a_wrong_bond_formula_is_caught():
    class Wrong(engine.Vasicek):
        def log_discount_at(self, tau, states, t=0.0):
            return super().log_discount_at(tau, states, t) + 1e-5 * tau

    assert "more than chance" in engine.price(Wrong(), Bond(), paths=20_000).notes[-1]


def test_trace_progress_and_cores(monkeypatch):
    seen = []
    first = engine.price(engine.CIR(), BondOption(), paths=12_345, progress=seen.append).monte_carlo
    assert seen == pytest.approx([1 / 3, 2 / 3, 1])
    counts = [point.paths for point in first.trace]
    assert (counts[0], counts[-1], first.paths) == (100, 12_346, 12_346)
    assert (np.diff(counts) > 0).all()
    assert first.trace[-1].value == first.value
    assert first.trace[0].stderr > 4 * first.stderr
    for cores in 1, 3:
        monkeypatch.setattr(blocks, "available_cores", lambda cores=cores: cores)
        assert engine.price(engine.CIR(), BondOption(), paths=12_345).monte_carlo == first


def test_memory_does_not_grow_with_the_paths():
    peak = peak_bytes(lambda: engine.price(engine.Vasicek(), Bond(), paths=4_000_000))
    assert peak < 16e6  # one number a path would be 32e6


def test_doubtful_results_say_so():
    def notes(model, instrument, **options):
        return " ".join(engine.price(model, instrument, paths=2000, **options).notes)

    assert FEW_PATHS not in notes(engine.Vasicek(), Swaption())
    assert FEW_PATHS in notes(engine.Vasicek(), Swaption(strike=0.048))
    assert FEW_PATHS in notes(engine.Vasicek(kappa=0, sigma=0.05), Bond(maturity=30))
    assert "No path ended in the money" in notes(engine.Vasicek(), Swaption(strike=0.2))
    assert "No path" not in notes(engine.CKLS(), Swaption(strike=0.2, expiry=0))
    assert "adds no bias" in notes(engine.Vasicek(), Bond())
    assert "leaves a bias" in notes(engine.CIR(), Bond())
    sticky = notes(engine.CKLS(gamma=0.1, lam=1), Swaption(expiry=2))
    assert "slow to fade" in sticky
    assert "miss the model's own 2-year bond price" in sticky
    assert "miss" not in notes(engine.CKLS(), Swaption(expiry=2))
    assert "may be large" in notes(engine.CKLS(kappa=5), Bond(), steps_per_year=1)
    assert engine.ConvergenceCKLS.price_caveat in notes(engine.ConvergenceCKLS(), Bond(maturity=1))


def test_a_simulated_bond_option_is_silent_only_within_half_a_percent():
    model, terms = engine.CKLS(0.3, 0.03, 0.3, -0.4, 0.02, gamma=0.5), ("call", 0.9, 1, 5)
    with warnings.catch_warnings(action="error"):
        value = engine.bond_option(model, *terms)
    assert type(value) is float
    assert value == pytest.approx(engine.bond_option(FELLER_BROKEN, *terms), rel=0.005)


@pytest.mark.parametrize(
    ("model", "strike", "words"),
    [
        (engine.FongVasicek(), 0.9, r"gives \S+ ± \S+ \(95%\)"),
        (engine.CKLS(), 0.99, "No path ended in the money"),
        (engine.CKLS(gamma=0.1, lam=1), 0.7, "miss the model's own"),
        (engine.ConvergenceCKLS(), 0.8, "Yields are approximate"),
    ],
)
def test_a_doubtful_bond_option_warns_with_its_error(model, strike, words):
    with pytest.warns(UserWarning, match=words):
        engine.bond_option(model, "call", strike, 1, 5)
