"""The short rate's law from a fixed sample of paths, where no equation is quick enough."""

import math
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from engine.arrays import Array
from engine.models.cores.linear import lower_root, transition
from engine.models.cores.positive import positive_draw
from engine.models.dynamics import Dynamics
from engine.models.laws.base import Law, normal_law
from engine.models.laws.grid import GridLaw

PATHS = 2048
STEPS = 24
BINS = 512
SMOOTHING = 0.2  # the kernel's width, in robust standard deviations


@cache
def _shocks(factors: int) -> Array:
    """Antithetic normals, whitened so that their sample covariance is exactly the identity."""
    half = np.random.default_rng(0).standard_normal((STEPS * factors, PATHS // 2))
    half = np.linalg.solve(np.linalg.cholesky(half @ half.T / (PATHS // 2)), half)
    return np.hstack([half, -half]).reshape(STEPS, factors, PATHS)


def sampled_law(dynamics: Dynamics, start: Array, t: float) -> Law:
    """Volatility is frozen over each step, and the drift is followed exactly."""
    # Steps shorten towards t, since the last shocks are the ones that a fast factor remembers.
    fastest = max(float(np.diag(dynamics.reversion).max()) * t, 1e-6)
    steps = -np.diff(np.expm1(np.linspace(math.log1p(fastest), 0, STEPS + 1))) / fastest * t
    drift = dynamics.constant, dynamics.reversion
    flows, offsets, _ = transition(*drift, dynamics.covariance, steps)
    by_step = zip(flows, offsets, _carriers(dynamics, steps), _shocks(len(start)), strict=True)
    mixing = lower_root(dynamics.correlation)
    states, means = np.repeat(start[:, None], PATHS, axis=1), start
    for flow, offset, carrier, shocks in by_step:
        moved = np.maximum(flow @ states + offset[:, None], dynamics.floors)
        volatilities = dynamics.volatilities((states + moved) / 2)
        surprises = carrier @ (volatilities * (mixing @ shocks))
        states = moved + surprises
        # Where normal shocks cross zero, cutting them off would inflate the rate step by step.
        for i in np.flatnonzero((states < dynamics.floors).any(axis=1)):
            exposures = mixing.T @ (carrier[i][:, None] * volatilities)
            spread = np.sqrt(np.square(exposures).sum(axis=0)) + 1e-300
            power = dynamics.factors[i].power
            states[i] = positive_draw(moved[i], spread, surprises[i] / spread, power)
        means = flow @ means + offset
    sample = dynamics.weights @ states
    return _smoothed(sample, float(dynamics.weights @ means), dynamics.rate_is_floored)


def _carriers(dynamics: Dynamics, steps: Array) -> Array:
    """By step: the standard deviation that a unit shock to factor j leaves in factor i."""
    sources = (np.diag(unit) for unit in np.eye(len(dynamics.factors)))
    variances = [transition(dynamics.constant, dynamics.reversion, q, steps)[2] for q in sources]
    return np.sqrt(np.stack([np.diagonal(v, axis1=1, axis2=2) for v in variances], axis=2))


def _smoothed(sample: Array, mean: float, floored: bool) -> Law:
    variance = float(sample.var())
    if not 1e-18 * mean**2 < variance < math.inf:
        return normal_law(mean, variance)
    least, lower, upper, most = np.quantile(sample, [0, 0.16, 0.84, 0.999])
    width = SMOOTHING * max((upper - lower) / 2, 0.02 * math.sqrt(variance))
    low = max(least - 4 * width, 0.0) if floored else least - 4 * width
    counts, edges = np.histogram(sample, BINS, (low, most + 4 * width))
    density = gaussian_filter1d(counts.astype(float), width / (edges[1] - edges[0]))
    return GridLaw(np.linspace(edges[0], edges[-1], BINS), density, mean, variance)
