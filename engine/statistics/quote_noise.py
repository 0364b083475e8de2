"""How much of a series' movement is noise in the quotes, which is gone by the next date.

An autoregression seen through white noise has moving-average residuals. The sine transform makes
those independent, so the share of noise has a likelihood that needs no filter. Several series are
first turned into their maximum autocorrelation factors, which have separate shocks and noise.
"""

import math

import numpy as np
from scipy import fft

from engine.arrays import Array

FEWEST_STEPS, BANDS = 20, 64
# The noise's variance over a step's own. A likelihood ratio must pass 5%, one-sided, to show any.
RATIOS, EVIDENCE = np.append(0.0, np.geomspace(0.01, 50, 120)), 2.71


def persistence(series: Array, weights: Array | float = 1.0) -> float:
    """The autoregression's slope, with the value before as an instrument against noise."""
    centred = series - series.mean()
    instrument = centred[:-2] * weights
    instrument -= instrument.mean()
    scale = instrument @ centred[1:-1]
    return float(instrument @ centred[2:] / scale) if scale > 0 else 0.0


def shock_covariances(series: Array, spreads: Array) -> tuple[Array, Array]:
    """The covariance of the changes of dates × series, as quoted and net of noise.

    `spreads` is each step's expected size, up to a constant.
    """
    changes = np.diff(series, axis=0) / spreads[:, None]
    changes -= changes.mean(axis=0)
    gross, lagged = changes.T @ changes / len(changes), changes[1:].T @ changes[:-1]
    if len(changes) < FEWEST_STEPS or not np.isfinite(gross).all():
        return gross, gross
    sizes = np.sqrt(np.diag(gross)) + 1e-300
    strengths, axes = np.linalg.eigh(gross / sizes / sizes[:, None])
    white = axes[:, strengths > 1e-10] / np.sqrt(strengths[strengths > 1e-10]) / sizes[:, None]
    directions = white @ np.linalg.eigh(white.T @ (lagged + lagged.T) @ white)[1]
    noise = [1 - _signal_share(each, spreads) for each in (series @ directions).T]
    loadings = gross @ directions
    return gross, gross - (loadings * noise) @ loadings.T


def _signal_share(series: Array, spreads: Array) -> float:
    """The variance a year net of noise, over what a regression on the last value would find."""
    slope = min(persistence(series), 1.0)
    before, after = series[:-1] - series[:-1].mean(), series[1:] - series[1:].mean()
    plain = min(float(before @ after / (before @ before)), 1.0)
    if min(slope, plain) <= 0:
        return 1.0
    shocks = (after - slope * before) / spreads
    count = len(shocks)
    firsts = np.unique(np.linspace(0, count, BANDS, endpoint=False).astype(int))
    sizes = np.diff(firsts, append=count)
    powers = np.add.reduceat(fft.dst(shocks, 1, norm="ortho") ** 2, firsts)
    angles = np.pi * (firsts + (sizes + 1) / 2) / (count + 1)
    spectra = 1 + RATIOS[:, None] * (1 + slope**2 - 2 * slope * np.cos(angles))
    variances = (powers / spectra).sum(axis=1) / count
    deviances = count * np.log(variances) + np.log(spectra) @ sizes
    if not deviances[0] - deviances.min() > EVIDENCE:
        return 1.0
    found = np.mean(np.square((after - plain * before) / spreads)) * _per_step(plain)
    return min(float(variances[deviances.argmin()] * _per_step(slope) / found), 1.0)


def _per_step(slope: float) -> float:
    """σ²Δt over a step's variance, which reversion within the step makes smaller."""
    return 1.0 if slope == 1 else -2 * math.log(slope) / (1 - slope**2)


def error_inflation(share: float) -> float:
    """How much noise widens the error of a variance that is `share` of the quoted one."""
    return 1.0 if share > 0.999 else math.sqrt(1 + 2 * math.sqrt(2 / share - 1))
