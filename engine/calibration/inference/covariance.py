"""The covariance of the estimates, from the equations that a fit solves.

Each coordinate was chosen to zero one derivative: of a likelihood, or of F. With A the slopes of
those equations and S the covariance of their noise, the estimates have covariance A⁻¹SA⁻ᵀ. For a
likelihood S is the information. Curve errors persist for months, so their S is taken from the
slowest cosine waves in each date's influence, and intervals use Student's t with as many degrees
of freedom: the equal-weighted cosine HAC estimator (Lazarus, Lewis, Stock and Watson 2018).
"""

import numpy as np
from scipy import fft

from engine.arrays import Array
from engine.calibration.objectives.equations import Equations
from engine.calibration.solvers.optimise import inverse, jacobian

FEWEST_WAVES = 2
# Independent dates that it takes for one more wave to be free of their persistence.
DATES_A_WAVE = 6.0


def covariance_of(equations: Equations, names: list[str]) -> tuple[Array, Array, Array]:
    """The parameters' variances, their degrees of freedom, and the correlation matrix."""

    def values(point: Array) -> Array:
        return equations.criteria.guarded(
            lambda model: np.array([getattr(model, n) for n in names]), point, len(names)
        )

    reading, system = jacobian(values, equations.x, equations.box, 1e-7), equations.system()
    if not np.isfinite(system.slopes).all():
        return np.full(len(names), np.nan), np.ones(len(names)), np.eye(len(names))
    influence = reading @ inverse(system.slopes)[: reading.shape[1]]
    joint = influence @ system.information @ influence.T
    plain = np.diag(joint)
    waves = [cosine_hac(row) for row in influence @ system.scores.T]
    counts = np.array([len(each) for each in waves])
    padded = np.array([np.pad(each, (0, counts.max() - len(each))) for each in waves])
    persistent = np.vecdot(padded, padded)
    joint = joint + padded @ padded.T
    total = plain + persistent
    correlation = np.nan_to_num(joint / np.sqrt(np.outer(total, total))).clip(-1, 1)
    if system.whole:
        total = np.maximum(plain, persistent)
    freedoms = counts * (total / (persistent + 1e-300)).clip(max=1e4) ** 2
    return np.where(plain >= 0, total, np.nan), freedoms, correlation


def cosine_hac(series: Array) -> Array:
    """A persistent series' slowest cosine waves. Their squares add up to its sum's variance."""
    count, centred = len(series), series - series.mean()
    if not centred.any():
        return np.zeros(1)
    covariances = fft.irfft(np.abs(fft.rfft(centred, 2 * count)) ** 2)[:count]
    lags = int((covariances <= 0).argmax())
    independent = count / (2 * covariances[:lags].sum() / covariances[0] - 1)
    waves = int(max(FEWEST_WAVES, min(independent / DATES_A_WAVE, 0.4 * count ** (2 / 3))))
    return np.asarray(fft.dct(centred, norm="ortho")[1 : waves + 1] * np.sqrt(count / waves))
