"""The joint density of two of a model's factors at a horizon."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.ndimage import gaussian_filter

from engine.arrays import Array
from engine.checks import not_allowed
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


def joint_density(model: DeclaredModel, run: Run, pair: tuple[int, int] = (1, 2)) -> JointDensity:
    """At the run's end: exact for a Gaussian model, and else a smoothed count of its paths.

    `pair` numbers the two factors, from 1.
    """
    count = len(model.state)
    if pair not in permutations(range(1, count + 1), 2):
        raise not_allowed("pair", pair, f"two different factors, and {model.name} has {count}")
    chosen = [number - 1 for number in pair]
    ends = run.factors[chosen, :, -1]
    if exact := isinstance(model, GaussianModel):
        mean, covariance = model.factor_moments(float(run.times[-1]))
        mean, covariance = mean[chosen], covariance[chosen][:, chosen]
    else:
        mean, covariance = ends.mean(axis=1), np.cov(ends, bias=True)
    spread = np.sqrt(np.diag(covariance))
    if not (spread.prod() > 0 and abs(covariance[0, 1]) < (1 - 1e-9) * spread.prod()):
        raise InputError(
            "The factors lie on one line at these parameters, so they have no joint density."
        )
    lows = np.maximum(mean - 3.5 * spread, model.dynamics.floors[chosen, 0])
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
