"""One forecast of a yield curve, from a fit and the quotes of the day."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.arrays import Array
from engine.calibration.fit import Fit
from engine.calibration.inputs.sample import SVENSSON, SVENSSON_SHORT_END
from engine.calibration.objectives.curves import model_curves
from engine.curves.svensson_fit import fit_svensson
from engine.data.panel import RatePanel
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.dynamics import REAL
from engine.simulation.blocks import Block
from engine.simulation.schemes import EULER, best_scheme, make_step

BAND = 0.9
PATHS = 2000
FEWEST_STEPS, MOST_STEPS, STEPS_PER_REVERSION = 16, 1000, 10
FEWEST_CHANGES = 10


def state_on(fit: Fit, today: RatePanel, euro: RatePanel | None) -> Array | None:
    """The factors on the one date in `today`; None if a quote that they need is missing."""
    model, sample = fit.model, fit.forecaster.sample
    observed = []
    if sample.observed.size or fit.euro:
        observed.append(short_quote(fit, today))
    if fit.euro and euro is not None:
        that_day = RatePanel(euro.rates.reindex(today.rates.index), euro.tenors)
        its = state_on(fit.euro, that_day, None)
        observed.append(math.nan if its is None else its[0])
    quotes = today.rates[list(sample.labels)].to_numpy(dtype=float)
    if np.isnan(observed).any() or np.isfinite(quotes).sum() < len(model.state) - len(observed):
        return None
    day = replace(sample.take(slice(1)), observed=np.array([observed]), market=quotes)
    with np.errstate(all="ignore"):
        return np.asarray(model_curves(model, day)[0][0])


def short_quote(fit: Fit, today: RatePanel) -> float:
    if fit.options["short"] != SVENSSON:
        return float(today.rates[str(fit.options["short"])].iloc[0])
    if today.rates.isna().to_numpy().all():
        return math.nan
    return float(fit_svensson(today).yields([SVENSSON_SHORT_END])[0, 0])


def short_forecast(fit: Fit, horizon: float, state: Array, quote: float) -> Array:
    """`fit.forecast` from a later date: its mean and its band's ends."""
    if math.isnan(quote):
        return np.full(3, np.nan)
    law = fit.forecaster.law(horizon, state, quote)
    return np.append(law.mean(), law.ppf([0.5 - BAND / 2, 0.5 + BAND / 2]))


def forecaster(
    model: DeclaredModel, horizon: float, tau: Array, seed: int
) -> Callable[[Array], Array]:
    """From a state to the real-world mean of the yields in `horizon` years, and a band's ends."""
    dynamics, scheme, steps = model.dynamics, best_scheme(model), 1
    if scheme == EULER:
        reversions = horizon * dynamics.fastest_speed(REAL)
        steps = min(max(math.ceil(STEPS_PER_REVERSION * reversions), FEWEST_STEPS), MOST_STEPS)
        if reversions > steps / 2:
            raise InputError(_unusable(model, horizon))
    with np.errstate(all="ignore"):
        step = make_step(model, horizon / steps, scheme, REAL)
        flow, offset = dynamics.mean_flow(np.array([horizon]))

    def forecast(state: Array) -> Array:
        with np.errstate(all="ignore"):
            (last,) = deque(Block(0, PATHS, seed).walk(step, state, steps), maxlen=1)
            ends = np.maximum(last, dynamics.floors).T
            centres = [flow[0] @ state + offset[0], ends.mean(axis=0)]
            yields = model.yields_at(tau, np.vstack([ends, *centres]))
        if not np.isfinite(yields).all():
            raise InputError(_unusable(model, horizon))
        # The factors' mean is known, which takes all sampling error out of an affine model's mean.
        mean = yields[:PATHS].mean(axis=0) + yields[-2] - yields[-1]
        return np.vstack([mean, np.quantile(yields[:PATHS], [0.5 - BAND / 2, 0.5 + BAND / 2], 0)])

    return forecast


def _unusable(model: DeclaredModel, horizon: float) -> str:
    return (
        f"{model.title} gives no usable yields {horizon:.3g} years ahead at these estimates. "
        "Use a shorter horizon or another method."
    )


def no_change_forecast(past: Array, rows_ahead: int) -> Array:
    """The last curve, in a band that held that share of the past's changes over as many rows."""
    changes = np.abs(past[rows_ahead:] - past[:-rows_ahead])
    known = [column[np.isfinite(column)] for column in changes.T]
    widths = np.array([np.quantile(c, BAND) if len(c) >= FEWEST_CHANGES else np.nan for c in known])
    return np.vstack([past[-1], past[-1] - widths, past[-1] + widths])
