"""The joint density of a model's two factors at a horizon."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from engine.arrays import Array
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.cores.gaussian import GaussianModel
from engine.simulation.paths import Run

CELLS = 48


@dataclass(frozen=True, eq=False)
class JointDensity:
    """`density[j, i]` is at (first[i], second[j])."""

    first: Array
    second: Array
    density: Array
    correlation: float
    exact: bool


def joint_density(model: DeclaredModel, run: Run) -> JointDensity:
    """At the run's end: exact for a Gaussian model, and else a smoothed count of its paths."""
    ends = run.factors[:, :, -1]
    exact = isinstance(model, GaussianModel)
    if isinstance(model, GaussianModel):
        mean, covariance = model.factor_moments(float(run.times[-1]))
    else:
        mean, covariance = ends.mean(axis=1), np.cov(ends, bias=True)
    spread = np.sqrt(np.diag(covariance))
    if not (spread.prod() > 0 and abs(covariance[0, 1]) < (1 - 1e-9) * spread.prod()):
        raise InputError(
            "The factors lie on one line at these parameters, so they have no joint density."
        )
    lows = np.maximum(mean - 3.5 * spread, model.dynamics.floors[:, 0])
    edges = np.linspace(lows, mean + 3.5 * spread, CELLS + 1).T
    first, second = (edges[:, 1:] + edges[:, :-1]) / 2
    correlation = float(covariance[0, 1] / spread.prod())
    if exact:
        x, y = (first - mean[0]) / spread[0], ((second - mean[1]) / spread[1])[:, None]
        rest = 1 - correlation**2
        density = np.exp(-(x * x - 2 * correlation * x * y + y * y) / (2 * rest))
        density /= 2 * np.pi * spread.prod() * np.sqrt(rest)
    else:
        counts = np.histogram2d(ends[1], ends[0], bins=[edges[1], edges[0]])[0]
        area = (first[1] - first[0]) * (second[1] - second[0])
        density = gaussian_filter(counts, 2.0) / (ends.shape[1] * area)
    return JointDensity(first, second, density, correlation, exact)
