"""Models and estimators that are declared outside the package."""

from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import modelling as m
from engine.calibration.estimators import registry
from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.objectives.evaluation import LOGLIK
from engine.calibration.problem import Solution
from tests.engine.calibration import simulated
from tests.engine.calibration.known_fits import assert_recovers, data, usual_fit


@dataclass(frozen=True)
class Merton(m.GaussianModel):
    observed = ("r0",)
    mu: float = m.drift(0.001, "μ")
    sigma: float = m.volatility(0.01, "σ")
    r0: float = m.state(0.03, "r₀")

    def declare(self):
        return m.Dynamics((m.Factor(self.mu, (0.0,), self.sigma),))


@dataclass(frozen=True)
class Drifting(m.GaussianModel):
    observed = ("x",)
    push: float = m.drift(0.02, "m")
    pull: float = m.speed(0.5, "k")
    size: float = m.volatility(0.01, "s")
    price: float = m.risk(0.0, "q")
    x: float = m.state(0.03, "x")

    def declare(self):
        return m.Dynamics((m.Factor(self.push, (self.pull,), self.size, self.price * self.size),))


def test_a_model_without_a_speed_or_a_price_of_risk_calibrates():
    panel = simulated.panel(Merton(), noise=1e-6)
    changes = np.diff(panel.rates["1W"])
    history = engine.estimate(Merton, panel)
    assert history.model.mu == pytest.approx(12 * changes.mean(), rel=1e-3)
    assert history.model.sigma == pytest.approx(12**0.5 * changes.std(), rel=1e-4)
    assert history.stderr["mu"] == pytest.approx(history.model.sigma / (359 / 12) ** 0.5, rel=0.01)
    curves = engine.calibrate(Merton, panel)
    assert (curves.model.mu, curves.model.sigma) == pytest.approx((0.001, 0.01), rel=1e-3)
    assert curves.scan.optimum[0] == curves.scan.locate(curves.model) == curves.model.mu
    assert set(curves.profiles) == {"mu", "sigma"}


@pytest.mark.parametrize("method", ["curve-first", "kalman"])
def test_vasicek_under_other_names_gets_vasiceks_fit(method):
    fit = engine.calibrate(Drifting, data("vasicek")[0], method=method, sigma_from="history")
    same = usual_fit("vasicek", method)
    assert fit.loglik == pytest.approx(same.loglik, abs=0.01)
    assert fit.model.yields([1, 30]) == pytest.approx(same.model.yields([1, 30]), abs=1e-6)
    assert fit.model.price == pytest.approx(same.model.lam, abs=0.02)


def test_three_correlated_factors_are_recovered():
    @dataclass(frozen=True)
    class Three(m.GaussianModel):
        k1: float = m.speed(0.05, "κ₁")
        k2: float = m.speed(0.5, "κ₂", factor=2)
        k3: float = m.speed(2.0, "κ₃", factor=3)
        s1: float = m.volatility(0.008, "σ₁")
        s2: float = m.volatility(0.012, "σ₂", factor=2)
        s3: float = m.volatility(0.015, "σ₃", factor=3)
        rho: float = m.correlation(-0.5, "ρ")
        delta: float = m.offset(0.04, "δ")
        x1: float = m.state(0.0, "x₁")
        x2: float = m.state(0.0, "x₂")
        x3: float = m.state(0.0, "x₃")

        def declare(self):
            rows = np.diag([self.k1, self.k2, self.k3]).tolist()
            sigmas = self.s1, self.s2, self.s3
            factors = tuple(m.Factor(0.0, tuple(k), s) for k, s in zip(rows, sigmas, strict=True))
            return m.Dynamics(factors, offset=self.delta, correlations={(2, 3): self.rho})

    fit = engine.calibrate(Three, simulated.panel(Three(), noise=1e-6), sigma_from="history")
    assert_recovers(fit, Three())
    assert np.diag(fit.model.dynamics.reversion) == pytest.approx([0.05, 0.5, 2], rel=0.01)


def test_a_field_that_is_not_what_it_declares_is_refused():
    @dataclass(frozen=True)
    class Mislabelled(Drifting):
        push: float = m.level(0.02, "m")

    @dataclass(frozen=True)
    class Twice(Drifting):
        other: float = m.speed(0.1, "j")

    for Model, words in ((Mislabelled, "push does not act as a level"), (Twice, "both a speed")):
        with pytest.raises(engine.InputError, match=words):
            engine.calibrate(Model, data("vasicek")[0])


def test_a_sliders_range_decides_no_statistic():
    @dataclass(frozen=True)
    class Wide(Drifting):
        price: float = m.risk(0.0, "q", slider=(-1e4, 1e4))
        push: float = m.drift(0.02, "m", slider=(-1e-6, 1e-6))

    panel = simulated.panel(engine.Vasicek(), 6, freq="B")
    narrow, wide = (engine.calibrate(M, panel, method="likelihood-first") for M in (Drifting, Wide))
    assert narrow.unidentified
    assert (wide.unidentified, wide.stderr) == (narrow.unidentified, narrow.stderr)
    for name, profile in narrow.profiles.items():
        assert (wide.profiles[name].values == profile.values).all()


def test_a_fault_in_the_code_is_not_blamed_on_the_optimiser(monkeypatch):
    fit = usual_fit("cir")

    def broken(*_):
        raise ValueError("operands could not be broadcast")

    monkeypatch.setattr(engine.CIR, "affine_terms", broken)
    for work in (
        lambda: fit.evaluate(fit.model),
        lambda: engine.calibrate(engine.CIR, data("cir")[0]),
    ):
        with pytest.raises(ValueError, match="broadcast"):
            work()


class Increments(Estimator):
    """A random walk's estimates: the mean and the spread of the changes."""

    key, title, summary = "increments", "Increments", "The changes' mean and spread."
    speed_from, criterion, uses_curves = Evidence.HISTORY, LOGLIK, False

    def why_not(self, Model):
        return None if Model is Merton else "Only a random walk has independent changes."

    def search(self, problem, near, progress):
        changes, dt = np.diff(problem.sample.observed[:, 0]), problem.sample.dt
        found = {"mu": changes.mean() / dt, "sigma": changes.std() / dt**0.5}
        return Solution(Merton(**found | problem.known))


def test_an_estimator_needs_only_its_class_and_a_line_of_the_registry(monkeypatch):
    monkeypatch.setitem(registry.ESTIMATORS, Increments.key, Increments())
    panel = simulated.panel(Merton())
    fit, likeliest = (engine.estimate(Merton, panel, method=key) for key in ("increments", "mle"))
    assert fit.model.values() == pytest.approx(likeliest.model.values(), rel=1e-3)
    assert fit.stderr == pytest.approx(likeliest.stderr, rel=1e-3)
    assert fit.scan.optimum[1] == pytest.approx(fit.loglik)
    assert "Merton by increments" in str(fit.summary())
    with pytest.raises(engine.InputError, match="Only a random walk"):
        engine.estimate(engine.Vasicek, panel, method="increments")
