"""Simulated panels with the tenors and noise that users have."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import engine
from engine.data.panel import RatePanel
from engine.data.tenors import tenor_years
from engine.models.base import DeclaredModel

STEPS = {"B": 1 / 252, "ME": 1 / 12}
TREASURY = ("3M", "6M", "12M", "2Y", "5Y", "10Y")
EURIBOR = ("1W", "1M", "3M", "6M", "9M", "12M")


def panels_of(
    model: DeclaredModel,
    dates: int,
    frequency: str,
    noise: float,
    seed: int,
    labels: tuple[str, ...] = TREASURY,
    persistence: float = 0.0,
) -> list[RatePanel]:
    """The model's panel, and then its sub-model's. Every quote has an AR(1) error."""
    run = engine.simulate(model, (dates - 1) * STEPS[frequency], dates - 1, 1, seed)
    states, tenors = run.factors[:, 0].T, np.array([tenor_years(label) for label in labels])
    curves = [model.yields_at(tenors, states)]
    if model.submodel:
        curves.append(model.submodel.of(model).yields_at(tenors, states[:, -1:]))
    shocks = np.random.default_rng([seed, 1]).normal(0, noise, np.shape(curves))
    shocks[:, 1:] *= np.sqrt(1 - persistence**2)
    index = pd.date_range("1990-01-01", periods=dates, freq=frequency)
    quotes = curves + lfilter([1], [1, -persistence], shocks, axis=1)
    return [RatePanel(pd.DataFrame(each, index, list(labels)), tenors) for each in quotes]
