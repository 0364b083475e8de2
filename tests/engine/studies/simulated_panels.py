"""Panels of curves simulated from a known model."""

from dataclasses import replace

import numpy as np
import pandas as pd

import engine
from engine.data import RatePanel

TENORS = {"1W": 7 / 365, "1M": 1 / 12, "3M": 0.25, "6M": 0.5, "12M": 1.0, "3Y": 3.0, "10Y": 10.0}
VASICEK = engine.Vasicek(kappa=2.0, theta=0.05, sigma=0.01, lam=-0.5, r0=0.05)
CIR = engine.CIR(kappa=1.0, theta=0.04, sigma=0.15, lam=-1.0, r0=0.04)


def simulated_panel(model, dates=240, seed=1, noise=1e-5, monthly=True):
    """The 1W column holds the short rate itself."""
    index = pd.date_range("2000-01-31", periods=dates, freq="ME" if monthly else "B")
    run = engine.simulate(model, (dates - 1) / (12 if monthly else 252), dates - 1, 1, seed)
    tau = np.array(list(TENORS.values()))
    yields = model.yields_at(tau, run.factors[:, 0].T)
    yields += noise * np.random.default_rng(seed).standard_normal(yields.shape)
    yields[:, 0] = run.rates[0]
    return RatePanel(pd.DataFrame(yields, index, list(TENORS)), tau)


def changed(panel, rows, columns, value):
    rates = panel.rates.copy()
    rates.loc[rows, columns] = value
    return replace(panel, rates=rates)


def example_pair():
    return engine.load_example("simulated-bribor"), engine.load_example("simulated-euribor")
