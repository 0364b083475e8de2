"""Calibration: the CIR likelihood against scipy's, how fits scale, and the bias correction."""

from contextlib import redirect_stdout
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
from scipy import optimize, stats

import engine
from benchmarks._panels import panels_of
from benchmarks.harness import Row, best_time, best_times
from engine.arrays import Array
from engine.data.panel import RatePanel
from engine.models.base import DeclaredModel
from engine.models.registry import MODELS

DT = 1 / 252
CIR_WORK = "CIR MLE with errors, 5,000 observations"
# A generous start for the peers: the truth itself.
KAPPA, THETA, SIGMA = START = (0.5, 0.04, 0.08)


def _history(model: engine.CIR | engine.Vasicek, days: int) -> Array:
    return engine.simulate(model, (days - 1) * DT, days - 1, 1, seed=1).rates[0]


def _scipy_cir(rates: Array) -> float:
    def cost(x: Array) -> float:
        kappa, theta, sigma = x
        if min(x) <= 0:
            return np.inf
        scale = -(sigma**2) * np.expm1(-kappa * DT) / (4 * kappa)
        df, centre = 4 * kappa * theta / sigma**2, rates[:-1] * np.exp(-kappa * DT) / scale
        return -float(stats.ncx2.logpdf(rates[1:], df, centre, scale=scale).sum())

    return -float(optimize.minimize(cost, START, method="Nelder-Mead").fun)


def _pymle_cir(rates: Array) -> object:
    from pymle.core.TransitionDensity import ExactDensity
    from pymle.fit.AnalyticalMLE import AnalyticalMLE
    from pymle.models import CIR

    bounds = [(0.001, 10), (0.001, 1), (0.001, 1)]
    with redirect_stdout(None):
        return AnalyticalMLE(rates, bounds, DT, ExactDensity(CIR())).estimate_params(
            np.array(START)
        )


def _cir_rows() -> list[Row]:
    rates = _history(engine.CIR(KAPPA, THETA, SIGMA), 5000)
    loglik = engine.estimate(engine.CIR, rates, dt=DT).loglik
    assert loglik is not None
    assert loglik > _scipy_cir(rates) - 1e-6, "the quicker fit must be at least as good"
    ours = best_time(lambda: engine.estimate(engine.CIR, rates, dt=DT).stderr)
    rows = [
        Row(CIR_WORK, ours, "scipy ncx2, Nelder–Mead", best_time(lambda: _scipy_cir(rates)), 0.2)
    ]
    if find_spec("pymle"):
        rows.append(
            Row(CIR_WORK, ours, "pymle-diffusion", best_time(lambda: _pymle_cir(rates), 2), 0.2)
        )
    return rows


def _panel(days: int) -> RatePanel:
    """Euribor's 1W and twelve monthly tenors, simulated."""
    model = engine.Vasicek(lam=-0.3)
    tenors = np.append(7 / 365, np.arange(1, 13) / 12)
    yields = model.yields_at(tenors, _history(model, days)[:, None])
    yields += np.random.default_rng(2).normal(0, 2e-4, yields.shape)
    labels = ["1W", *(f"{months}M" for months in range(1, 13))]
    return RatePanel(
        pd.DataFrame(yields, pd.bdate_range("1999-01-04", periods=days), labels), tenors
    )


def _recommended_rows() -> list[Row]:
    def fit(Model: type[DeclaredModel], panel: RatePanel, euro: RatePanel | None = None) -> object:
        return engine.calibrate(Model, panel, euro=euro, method="recommended").verdict

    rows = []
    for days in (252, 5776):
        panel = _panel(days)
        papers = partial(engine.calibrate, engine.Vasicek, panel, sigma_from="history")
        ours, peer = best_times(partial(fit, engine.Vasicek, panel), papers, repeats=20)
        rows.append(
            Row(
                f"recommended Vasicek with its verdict, {days:,} days", ours, "curve-first", peer, 5
            )
        )
    for Model in MODELS.values():
        whole = panels_of(Model(), 2520, "B", 2e-4, seed=1)
        tenth = [RatePanel(each.rates.iloc[:252], each.tenors) for each in whole]
        ours, peer = best_times(partial(fit, Model, *whole), partial(fit, Model, *tenth), repeats=1)
        rows.append(Row(f"the same for {Model.title}, 2,520 days", ours, "252 days", peer, 12))
    return rows


def rows() -> list[Row]:
    whole, tenth = (
        best_time(partial(engine.calibrate, engine.Vasicek, _panel(days)), 30)
        for days in (5776, 578)
    )
    rates = _history(engine.Vasicek(), 1000)
    correction = best_time(
        lambda: engine.estimate(engine.Vasicek, rates, dt=DT).corrected_intervals
    )
    fit = engine.calibrate(engine.Vasicek, _panel(15_000))
    return [
        *_cir_rows(),
        *_recommended_rows(),
        Row("curve-first Vasicek, 5,776 days", whole, "itself on a tenth of the days", tenth, 2),
        Row("corrected κ with its interval, 1,000 observations", correction, limit=0.1),
        Row("a slider's F and likelihood, 15,000 days", best_time(lambda: fit.evaluate(fit.model))),
    ]
