"""Panels simulated from known parameters."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import engine
from engine.data.panel import RatePanel
from engine.data.tenors import tenor_years

LABELS = ("1W", "3M", "6M", "12M", "2Y", "5Y", "10Y")
STEPS = {"B": 1 / 252, "W": 1 / 52, "ME": 1 / 12}


@cache
def calendar(dates, freq):
    return pd.date_range("1950-01-01", periods=dates, freq=freq)


def as_panel(rates, labels=LABELS, freq="ME"):
    table = pd.DataFrame(rates, calendar(len(rates), freq), list(labels))
    return RatePanel(table, np.array([tenor_years(label) for label in labels]))


def factors(model, dates, freq="ME", seed=1):
    """Dates x factors. Euler's scheme takes ten steps a date."""
    fine = 1 if model.has_exact_scheme else 10
    run = engine.simulate(model, (dates - 1) * STEPS[freq], (dates - 1) * fine, 1, seed)
    return run.factors[:, 0, ::fine].T


def curves(model, states, noise, persistence=0.0, seed=1, freq="ME", exact_short=True):
    """The model's yields with AR(1) errors. The 1W column is the short rate, if `exact_short`."""
    yields = model.yields_at(np.array([tenor_years(label) for label in LABELS]), states)
    shocks = np.random.default_rng([seed, 7]).standard_normal(yields.shape)
    shocks[1:] *= np.sqrt(1 - persistence**2)
    yields += noise * lfilter([1], [1, -persistence], shocks, axis=0)
    if exact_short:
        yields[:, 0] = model.dynamics.offset + states @ model.dynamics.weights
    return as_panel(yields, freq=freq)


def panel(model, dates=360, noise=1e-4, persistence=0.0, seed=1, freq="ME"):
    return curves(model, factors(model, dates, freq, seed), noise, persistence, seed, freq)


def panels(model, count, dates, noise, persistence, freq):
    """Many panels from one simulation, for a model with an exact scheme."""
    run = engine.simulate(model, (dates - 1) * STEPS[freq], dates - 1, count, seed=1)
    return [curves(model, run.factors[:, i].T, noise, persistence, i, freq) for i in range(count)]


def from_tenor(whole, short):
    """Without the tenors before `short`."""
    first = LABELS.index(short)
    return RatePanel(whole.rates.iloc[:, first:], whole.tenors[first:])


def pair(model, dates=360, noise=1e-4, seed=1, freq="ME"):
    """The domestic and the euro panel of a convergence model."""
    states = factors(model, dates, freq, seed)
    euro = curves(model.euro_leg(), states[:, 1:], noise, seed=seed + 1, freq=freq)
    return curves(model, states, noise, seed=seed, freq=freq), euro
