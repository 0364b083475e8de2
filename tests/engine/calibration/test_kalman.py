from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import linalg, stats

import engine
from engine import modelling as m
from engine.calibration.estimators import kalman
from engine.calibration.objectives.curves import yield_loadings
from engine.calibration.objectives.filtering import step_moments
from engine.calibration.solvers.optimise import Effort
from engine.models.cores.gaussian import GaussianModel
from engine.studies.comparison import compare_models
from engine.studies.forecasts import compare_forecasts
from tests.engine.calibration import known_fits, simulated
from tests.shared_files import publisher_file

TRUTH = engine.TwoFactorVasicek(lam1=-0.2, lam2=-0.3, rho=-0.4)


def test_the_filter_gives_the_joint_density_of_all_quotes_despite_holes():
    panel = simulated.panel(TRUTH, 30, noise=5e-4)
    rates = panel.rates.mask(np.random.default_rng(3).random(panel.rates.shape) < 0.2)
    rates.iloc[10], rates.iloc[15, :-1] = np.nan, np.nan
    hold = {name: getattr(TRUTH, name) for name in ("kappa1", "kappa2", "lam1", "lam2", "rho")}
    fit = engine.calibrate(type(TRUTH), replace(panel, rates=rates), method="kalman", hold=hold)
    dynamics, quotes = TRUTH.dynamics, rates.to_numpy()[:, 1:].ravel()
    intercept, slopes = yield_loadings(TRUTH, fit.tenors)
    stationary = linalg.solve_continuous_lyapunov(dynamics.reversion, dynamics.covariance)

    def between(i, j):
        return (
            linalg.expm(-dynamics.reversion * (i - j) / 12) @ stationary
            if i >= j
            else between(j, i).T
        )

    states = np.block([[between(i, j) for j in range(30)] for i in range(30)])
    seen = ~np.isnan(quotes)
    design = np.kron(np.eye(30), slopes.T)[seen]
    covariance = design @ states @ design.T + fit.noise**2 * np.eye(seen.sum())
    levels = np.array([TRUTH.theta1, TRUTH.theta2])
    gaps = (quotes - np.tile(intercept + levels @ slopes, 30))[seen]
    result = fit.evaluate(TRUTH)
    assert result.loglik == pytest.approx(
        stats.multivariate_normal.logpdf(gaps, cov=covariance), abs=1e-6
    )
    last = levels + states[-2:] @ design.T @ np.linalg.solve(covariance, gaps)
    assert result.factors.iloc[-1].to_numpy() == pytest.approx(last, abs=1e-9)
    assert fit.loglik > result.loglik


@pytest.mark.parametrize("Model", [engine.TwoFactorVasicek, engine.CanonicalTwoFactor])
def test_the_result_does_not_depend_on_the_start(Model, monkeypatch):
    panel = simulated.panel(TRUTH, 120, noise=5e-4)
    fits = []
    for speeds in ((0.01, 0.2), (3.0, 0.3)):  # the second has the factors the wrong way round
        monkeypatch.setattr("engine.calibration.parameters.starts.SLOW_AND_FAST", (speeds,))
        fits.append(engine.calibrate(Model, panel, method="kalman"))
    assert fits[0].loglik == pytest.approx(fits[1].loglik, abs=1e-4)
    assert fits[0].model.values() == pytest.approx(fits[1].model.values(), rel=0.01, abs=1e-4)
    assert np.diff(np.diag(fits[1].model.dynamics.reversion)) > 0
    assert fits[1].model.dynamics.constant[1] == 0


def euribor(year):
    panel = engine.read_rates(publisher_file("files/euribor_daily_1998_2021_wide.csv"))
    return panel.between(year, year)


def has_note(fit, words):
    return any(words in note for note in fit.notes)


@pytest.mark.parametrize(
    "key", [key for key, model in known_fits.TRUTH.items() if isinstance(model, GaussianModel)]
)
@pytest.mark.slow
def test_noiseless_curves_give_the_true_prices_and_say_that_the_error_is_at_its_floor(key):
    truth = known_fits.TRUTH[key]
    panel, euro = (
        simulated.pair(truth, 120, 0) if truth.submodel else (simulated.panel(truth, 120, 0), None)
    )
    fit = engine.calibrate(type(truth), panel, euro=euro, method="kalman")
    assert fit.noise == pytest.approx(kalman.LEAST_NOISE)
    assert has_note(fit, "stopped at its floor")
    speeds = [model.dynamics.speeds("risk-neutral") for model in (fit.model, truth)]
    assert speeds[0] == pytest.approx(speeds[1], rel=1e-3)
    assert fit.history.to_numpy() == pytest.approx(panel.rates["1W"].to_numpy(), abs=1e-6)
    assert len(fit.stderr) > len(fit.unidentified)
    for name, error in fit.stderr.items():
        assert abs(getattr(fit.model, name) - getattr(truth, name)) < 4 * error, name


@pytest.mark.parametrize("year", ["2001", "2002", "2013", "2015", "2018"])
@pytest.mark.slow
def test_two_factors_fit_a_year_of_euribor_nearly_as_principal_components_do(year):
    fit = engine.calibrate(engine.TwoFactorVasicek, euribor(year), method="kalman")
    centred = (fit.market - fit.market.mean()).dropna(axis=1).to_numpy()
    floor = np.sqrt(np.square(np.linalg.svd(centred, compute_uv=False)[2:]).sum() / centred.size)
    assert fit.rmse < floor + 1e-4
    assert not has_note(fit, "still rising")


@pytest.mark.slow
def test_a_ridge_is_said_and_its_volatilities_get_no_errors():
    # The two speeds merge as ρ goes to −1, and the volatilities then cancel at any size.
    panel = euribor("2001")
    fit = engine.calibrate(engine.TwoFactorVasicek, panel, method="kalman")
    halved = engine.calibrate(
        engine.TwoFactorVasicek, panel, method="kalman", hold={"sigma1": fit.model.sigma1 / 2}
    )
    assert 0 < fit.loglik - halved.loglik < 1
    assert has_note(fit, "lies on a ridge: other values of σ₁ and σ₂")
    assert {"sigma1", "sigma2", "rho"} <= set(fit.unidentified)


@pytest.mark.slow
def test_at_a_peak_two_standard_errors_cost_about_two_in_log_likelihood():
    panel = simulated.panel(TRUTH, 240, noise=5e-4)
    fit = engine.calibrate(type(TRUTH), panel, method="kalman")
    assert not has_note(fit, "ridge")
    for name in ("kappa2", "sigma1", "rho"):
        hold = {name: getattr(fit.model, name) + 2 * fit.stderr[name]}
        moved = engine.calibrate(type(TRUTH), panel, method="kalman", hold=hold)
        assert 1.5 < fit.loglik - moved.loglik < 4, name


def test_a_search_that_is_cut_short_says_so_and_gives_no_errors(monkeypatch):
    for effort in ("TRIAL", "FINISH"):
        monkeypatch.setattr(kalman, effort, Effort(1, 1e-5))
    fit = engine.calibrate(type(TRUTH), simulated.panel(TRUTH, 60), method="kalman")
    assert has_note(fit, "still rising")
    assert not fit.stderr


@pytest.mark.parametrize("key", ["cir", "two-factor-mixed", "convergence-cir", "fong-vasicek"])
def test_a_steps_moments_are_those_of_the_models_law(key):
    model, lengths = known_fits.TRUTH[key], np.array([1 / 252, 2.0])
    weights = model.dynamics.weights
    for t, flow, offset, variances in zip(
        lengths, *step_moments(model.dynamics, lengths), strict=True
    ):
        covariance = np.tensordot(np.append(model.state, 1), variances, 1)
        assert weights @ (flow @ model.state + offset) == pytest.approx(model.law(t).mean())
        assert weights @ covariance @ weights == pytest.approx(model.law(t).var(), rel=1e-6)


def textbook_filter(model, fit, variance_at=None):
    """Chen and Scott's filter for CIR factors; without `variance_at`, at its own last estimate."""
    dynamics, dt = model.dynamics, 1 / 12
    kappa, sigma = np.diag(dynamics.reversion), dynamics.sigmas
    theta, kept = dynamics.constant / kappa, np.exp(-kappa * dt)
    intercept, slopes = yield_loadings(model, fit.tenors)
    x, P, loglik, states = theta, np.diag(theta * sigma**2 / (2 * kappa)), 0.0, []
    for t, quotes in enumerate(fit.market.to_numpy()):
        seen = ~np.isnan(quotes)
        Z = slopes.T[seen]
        gap, F = (quotes - intercept)[seen] - Z @ x, Z @ P @ Z.T + fit.noise**2 * np.eye(len(Z))
        loglik += stats.multivariate_normal.logpdf(gap, cov=F)
        gain = np.linalg.solve(F, Z @ P).T
        x, P = x + gain @ gap, P - gain @ Z @ P
        states.append(x)
        at = x if variance_at is None else variance_at[t]
        Q = sigma**2 / kappa * (1 - kept) * (at * kept + theta * (1 - kept) / 2)
        x, P = theta + kept * (x - theta), P * np.outer(kept, kept) + np.diag(Q)
    return loglik, np.array(states)


def test_the_quasi_likelihood_is_that_of_a_plain_loop_despite_holes():
    truth = engine.TwoFactorCIR(theta2=0.03, r2=0.03, lam1=-0.5, lam2=-1.0)
    panel = simulated.panel(truth, 120, noise=5e-4)
    rates = panel.rates.mask(np.random.default_rng(3).random(panel.rates.shape) < 0.2)
    rates.iloc[15, :-1], rates.iloc[15, -1] = np.nan, panel.rates.iloc[15, -1]
    fit = engine.calibrate(type(truth), replace(panel, rates=rates), method="kalman")
    result = fit.evaluate(truth)
    first = textbook_filter(truth, fit, np.full((120, 2), 0.03))[1]
    loglik, states = textbook_filter(truth, fit, first)
    assert result.loglik == pytest.approx(loglik, abs=1e-6)
    assert result.states == pytest.approx(states, abs=1e-10)
    # Two passes come close to the filter that feeds on its own estimates.
    loglik, states = textbook_filter(truth, fit)
    assert result.loglik == pytest.approx(loglik, abs=0.2)
    assert result.states == pytest.approx(states, abs=2e-5)


@dataclass(frozen=True)
class FarFromZero(m.RiccatiModel):
    """A CIR rate whose floor is so far down that its volatility hardly varies."""

    kappa: float = m.positive_speed(0.5, "κ")
    theta: float = m.positive_level(1000.04, "θ")
    sigma: float = m.relative_volatility(0.015 / 1000.04**0.5, "σ")
    x: float = m.root_state(1000.03, "x")

    def declare(self):
        factor = m.Factor(self.kappa * self.theta, (self.kappa,), self.sigma, power=0.5)
        return m.Dynamics((factor,), offset=-1000.0)


def test_far_from_zero_the_quasi_likelihood_is_the_gaussian_one():
    gaussian = engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.015, lam=0)
    fit = engine.calibrate(engine.Vasicek, simulated.panel(gaussian, 120), method="kalman")
    exact, quasi = fit.evaluate(gaussian), fit.evaluate(FarFromZero())
    assert quasi.loglik == pytest.approx(exact.loglik, abs=0.01)
    assert quasi.states - 1000 == pytest.approx(exact.states, abs=1e-7)


def test_a_users_own_square_root_model_is_filtered():
    @dataclass(frozen=True)
    class Displaced(m.RiccatiModel):
        kappa: float = m.positive_speed(0.4, "κ")
        theta: float = m.positive_level(0.04, "θ")
        sigma: float = m.relative_volatility(0.1, "σ")
        floor: float = m.offset(-0.02, "c")
        x: float = m.root_state(0.01, "x")

        def declare(self):
            factor = m.Factor(self.kappa * self.theta, (self.kappa,), self.sigma, power=0.5)
            return m.Dynamics((factor,), offset=self.floor)

    fit = engine.calibrate(Displaced, simulated.panel(Displaced()), method="kalman")
    for name in ("kappa", "theta", "sigma", "floor"):
        assert getattr(fit.model, name) == pytest.approx(getattr(Displaced(), name), rel=0.25)


def test_factors_near_zero_stay_in_their_domain_and_the_fit_says_so():
    truth = engine.CIR(kappa=0.3, theta=0.01, sigma=0.12, r0=0.002)
    panel = simulated.panel(truth, noise=2e-4)
    panel = replace(panel, rates=panel.rates.clip(lower=0))
    fit = engine.calibrate(engine.CIR, panel, method="kalman")
    assert fit.factors.min().item() == 0
    assert has_note(fit, "It is set to zero there")
    assert fit.model.sigma == pytest.approx(truth.sigma, rel=0.15)
    assert np.abs(fit.history - panel.rates["1W"]).max() < 5e-4


def test_a_quasi_likelihood_is_labelled_and_ranked_only_against_its_like():
    panel = simulated.panel(known_fits.TRUTH["cir"], 60)
    found = compare_models(panel, [engine.Vasicek, engine.CIR], ["kalman"])
    fits = {type(row.fit.model): row.fit for row in found.rows}
    for Model, quasi in ((engine.Vasicek, False), (engine.CIR, True)):
        assert has_note(fits[Model], "gives a quasi-likelihood") == quasi
        assert ("quasi-likelihood" in fits[Model].likelihood_basis) == quasi
    assert found.table["aic_rank"].isna().all()


@pytest.mark.slow
def test_a_quasi_likelihood_fit_has_a_scan_profiles_and_forecasts():
    fit = known_fits.usual_fit("cir", "kalman")
    assert fit.scan.optimum == pytest.approx((fit.scan.locate(fit.model), fit.loglik))
    assert set(fit.profiles) == set(fit.stderr) == {"kappa", "theta", "sigma", "lam"}
    assert all(profile.curve.max() < fit.loglik + 1e-3 for profile in fit.profiles.values())
    panel = simulated.panel(known_fits.TRUTH["cir"], 60)
    found = compare_forecasts(panel, [engine.CIR], ["kalman"], horizons=[0.25], refit_every=9)
    assert not found.failures
