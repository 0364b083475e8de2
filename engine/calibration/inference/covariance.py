"""The covariance of the estimates, from the equations that a fit solves.

Each coordinate was chosen to zero one derivative: of a likelihood, or of F. With A the slopes of
those equations and S the covariance of their noise, the estimates have covariance A⁻¹SA⁻ᵀ. For a
likelihood S is the information. Curve errors persist for months, so their S is taken from the
slowest cosine waves in each date's influence, and intervals use Student's t with as many degrees
of freedom: the equal-weighted cosine HAC estimator (Lazarus, Lewis, Stock and Watson 2018).
"""

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.equations import Equations
from engine.calibration.solvers.optimise import inverse, jacobian
from engine.statistics.long_run import cosine_hac


def covariance_of(equations: Equations, names: list[str]) -> tuple[Array, Array, Array, Array]:
    """The parameters' variances, degrees of freedom and correlations, and their attenuation."""

    def values(point: Array) -> Array:
        return equations.criteria.guarded(
            lambda model: np.array([getattr(model, n) for n in names]), point, len(names)
        )

    reading, system = jacobian(values, equations.x, equations.box, 1e-7), equations.system()
    if not np.isfinite(system.slopes).all():
        ones = np.ones(len(names))
        return np.nan * ones, ones, np.diag(ones), 0 * ones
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
    attenuation = (influence * system.noise_pull).sum(axis=1)
    return np.where(plain >= 0, total, np.nan), freedoms, correlation, attenuation
