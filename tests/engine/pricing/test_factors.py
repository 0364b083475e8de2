"""Options under models of any number of factors, and under weights and offsets."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.special import ndtr

import engine
from engine import BondOption, Cap, Swaption
from engine.models import parameters as p
from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.linear import lower_root
from engine.models.cores.riccati import RiccatiModel
from engine.models.dynamics import Dynamics, Factor
from engine.pricing.sensitivities import sensitivities
from tests.engine.pricing.cases import CURVE


@dataclass(frozen=True)
class Three(GaussianModel):
    title = "Three factors"
    speeds = (0.05, 0.5, 2.0)
    sigmas = (0.008, 0.015, 0.02)

    rho: float = p.correlation(-0.3, "ρ")
    x1: float = p.state(0.03, "x₁")
    x2: float = p.state(-0.01, "x₂")
    x3: float = p.state(0.005, "x₃")

    def declare(self):
        rows = zip(np.diag(self.speeds).tolist(), self.sigmas, strict=True)
        return Dynamics(tuple(Factor(0.001, tuple(row), sigma) for row, sigma in rows), self.rho)


@dataclass(frozen=True)
class Four(Three):
    speeds = (0.05, 0.5, 2.0, 0.2)
    sigmas = (0.008, 0.015, 0.02, 0.012)

    x4: float = p.state(0.0, "x₄")


def split_in_two(whole, speeds, sigmas):
    return type("Split", (whole,), {"speeds": speeds, "sigmas": sigmas})(rho=0.0)


MODELS = [Three(), Four(), engine.AFNS(), engine.Shifted(engine.AFNS(sigma3=0.05), CURVE)]
OPTIONS = [
    Swaption(expiry=2, maturity=12),
    Swaption(kind="receiver", strike=0.05, expiry=5, maturity=10, frequency=2),
    Cap(maturity=3),
    BondOption(),
    BondOption(kind="put", coupon=0.05, expiry=3, maturity=15),
]


@pytest.mark.parametrize("model", MODELS, ids=["three", "four", "afns", "afns++"])
@pytest.mark.parametrize("option", OPTIONS, ids=lambda option: option.key)
def test_the_formula_agrees_with_monte_carlo(model, option):
    result = engine.price(model, option, paths=40_000)
    error = result.monte_carlo.stderr
    assert abs(result.closed_form - result.monte_carlo.value) < 4 * error < 0.04 * result.value


@pytest.mark.parametrize(
    "model",
    [
        split_in_two(Three, (0.1, 0.8, 0.1), (0.006, 0.015, 0.008)),
        split_in_two(Four, (0.1, 0.8, 0.1, 0.8), (0.006, 0.009, 0.008, 0.012)),
    ],
    ids=["three", "four"],
)
@pytest.mark.parametrize("strike", [0.01, 0.03, 0.045])
def test_factors_of_equal_speed_add_up_to_quantlibs_g2(model, strike):
    """Independent factors of one speed are one factor, and their variances add."""
    ql = pytest.importorskip("QuantLib")
    today, days = ql.Date(1, 1, 2021), ql.SimpleDayCounter()
    flat = engine.Vasicek(kappa=1.0, theta=0.03, sigma=0.0, r0=0.03)
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today
        curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.03, days))
        year, calendar = ql.Period("1Y"), ql.NullCalendar()
        dates = ql.Schedule([today + year * years for years in range(2, 11)])
        index = ql.IborIndex(
            "", year, 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, days, curve
        )
        swap = ql.VanillaSwap(ql.Swap.Payer, 1.0, dates, strike, days, dates, index, 0.0, days)
        swaption = ql.Swaption(swap, ql.EuropeanExercise(dates[0]))
        swaption.setPricingEngine(
            ql.G2SwaptionEngine(ql.G2(curve, 0.1, 0.01, 0.8, 0.015, 0), 9, 400)
        )
        expected = swaption.NPV()
    ours = engine.price(engine.Shifted(model, flat), Swaption(strike=strike, expiry=2, maturity=10))
    assert ours.value == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_three_distinct_factors_against_a_plain_product_rule(seed):
    """Gauss–Hermite in two factors, and bisection for the boundary in the slow one."""
    rng = np.random.default_rng(seed)
    declared = {"speeds": (*rng.uniform([1, 0.2, 0], [3, 1, 0.1]),), "sigmas": (0.04, 0.02, 0.015)}
    model = type("Drawn", (Three,), declared)(rho=rng.uniform(-0.3, 0.3))
    result = engine.price(model, Swaption(strike=rng.uniform(0.01, 0.05), expiry=5, maturity=25))
    flows = result.instrument.options()[0].cash_flows
    present = flows.amounts * model.discount(flows.times)
    root = lower_root(model.transition(np.array([5.0]))[2][0])
    exposures = model.affine_terms(flows.times - 5)[1] @ root
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    grid = np.stack(np.meshgrid(z, z), axis=-1).reshape(-1, 2)
    given = present * np.exp(-grid @ exposures[:, :2].T - (exposures[:, :2] ** 2).sum(axis=1) / 2)
    slow, edge = exposures[:, 2], np.zeros((len(grid), 1))
    for step in 20 * 0.5 ** np.arange(40):
        edge -= step * np.sign((given * np.exp(-edge * slow - slow**2 / 2)).sum(axis=1))[:, None]
    inner = (given * ndtr(-edge - slow)).sum(axis=1)
    expected = np.average(inner, weights=np.outer(weights, weights).ravel())
    assert result.value == pytest.approx(expected, abs=1e-12)


def test_the_mixed_model_is_simulated_and_has_vasiceks_price_in_the_limit():
    mixed = engine.TwoFactorMixed(theta1=0.04, r1=0.04, sigma1=1e-4)
    vasicek = engine.Vasicek(mixed.kappa2, mixed.theta2 + 0.04, mixed.sigma2, 0, mixed.r2 + 0.04)
    result = engine.price(mixed, Swaption(), paths=4000)
    assert result.closed_form is None
    assert result.value == pytest.approx(engine.price(vasicek, Swaption()).value, rel=2e-3)


@pytest.mark.parametrize("model", [Four(), engine.AFNS(), engine.TwoFactorMixed(lam2=-0.3)])
def test_scenarios_reprice_bonds(model):
    assert engine.Scenarios(model, steps=10).martingale_test().passed


def test_a_pricing_drift_of_its_own_counts_as_a_risk_premium():
    scenarios = engine.Scenarios(engine.AFNS(), steps=10, measure="real")
    assert scenarios.martingale_test().passed is None


@dataclass(frozen=True)
class OneFactor(RiccatiModel):
    title = "One factor"

    weight: float = p.pull(1.0, "w")
    offset: float = p.offset(0.0, "δ")
    power: float = p.elasticity(0.5, "γ")
    sigma: float = p.volatility(0.08, "σ")
    x: float = p.root_state(0.03, "x")

    def declare(self):
        factor = Factor(0.016, (0.4,), self.sigma, power=self.power, weight=self.weight)
        return Dynamics((factor,), offset=self.offset)


@pytest.mark.parametrize("option", OPTIONS, ids=lambda option: option.key)
def test_a_weighted_square_root_factor_with_an_offset_is_a_shifted_cir(option):
    model = OneFactor(weight=2.25, offset=-0.06)
    same = engine.Shifted(engine.CIR(0.4, 2.25 * 0.04, 1.5 * 0.08, 0, 2.25 * 0.03), model)
    expected = engine.price(same, option).value
    assert engine.price(model, option).closed_form == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "model", [OneFactor(weight=-1, offset=0.08), OneFactor(power=0, sigma=0.01)]
)
def test_other_one_factor_affine_models_are_left_to_monte_carlo(model):
    assert engine.price(model, Swaption(), paths=100).closed_form is None


def test_a_sliders_range_decides_no_sensitivity(monkeypatch):
    before = [each.derivative for each in sensitivities(Three(), Swaption())]
    wider = tuple(replace(each, slider=(-1e3, 1e3)) for each in Three.parameters())
    monkeypatch.setattr(Three, "parameters", classmethod(lambda _: wider))
    assert [each.derivative for each in sensitivities(Three(), Swaption())] == before
