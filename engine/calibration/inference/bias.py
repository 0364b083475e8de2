"""The speed of mean reversion without its upward bias (Andrews 1993, Hansen 1999).

The estimate is simulated at a grid of true speeds. The corrected speed is the one at which the
observed estimate is the median, and the interval holds those at which it is not in a 2.5% tail.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from engine.arrays import Array
from engine.calibration.estimators.base import Evidence
from engine.calibration.objectives.short_rate import at_rates
from engine.calibration.problem import Problem, Solution
from engine.models.cores.linear import decay

PATHS, GRID, SEED = 1200, 10, 1993
# The estimate's law hardly depends on the number of steps once each is short beside the half-life.
FEWEST_STEPS, MOST_STEPS, STEPS_AN_E_FOLD = 200, 1500, 25
# A rate that grows by more e-folds than this over the sample leaves no bias to speak of.
MOST_GROWTH = 8.0
LEVELS = (0.975, 0.5, 0.025)


@dataclass(frozen=True)
class Correction:
    name: str
    value: float
    interval: tuple[float, float]


def correct_speed(problem: Problem, solution: Solution) -> Correction | None:
    """Where the history of one rate chose both the speed and the level; otherwise None."""
    names, *others = problem.roles.factors
    by_history = problem.method.speed_from is Evidence.HISTORY and not problem.method.shrinks_drift
    free = {names.speed, names.level} <= set(problem.free)
    if others or not (by_history and free) or problem.roles.slope.key in problem.hold:
        return None
    sample, factor = at_rates(problem.sample, solution.model), solution.model.dynamics.factors[0]
    rates, years = sample.observed[:, 0], sample.years
    if factor.reversion[0] * years < -MOST_GROWTH:
        return None
    spread = factor.sigma * math.sqrt(years * np.mean(np.abs(rates) ** (2 * factor.power)))
    low, middle, high = invert(
        factor.reversion[0] * years,
        len(sample) - 1,
        float(rates[0] - rates.mean()) / spread,
        problem.method.autocorrelates,
    )
    floor = float(problem.roles.fields[names.speed].domain.low)
    low, middle, high = (max(each / years, floor) for each in (low, middle, high))
    return Correction(names.speed, middle, (low, high))


def invert(estimate: float, steps: int, start: float, by_moments: bool) -> list[float]:
    """The interval's low end, the median-unbiased value and the high end, all as speed × years.

    `start` is the first rate's distance from the mean, in standard deviations of the whole span.
    """
    simulated = min(steps, int(np.clip(STEPS_AN_E_FOLD * estimate, FEWEST_STEPS, MOST_STEPS)))
    per_step = min(max(estimate, 0) / steps, 3.0)
    if estimate > MOST_STEPS / 4:
        simulated = steps = min(steps, MOST_STEPS)  # far from a unit root, scale up a shorter run
    widen = 1.0 if estimate <= MOST_STEPS / 4 else estimate / (per_step * steps)
    centre = estimate / widen
    reach = 3.2 * math.sqrt(max(steps * math.expm1(2 * per_step), 0) + 4)
    lowest = max(centre - reach - 7, min(centre - 4, -7.0))
    if by_moments:  # an autocorrelation cannot tell a growing rate from a reverting one
        lowest = max(lowest, 0.0)
    highest = max(centre + reach, lowest + 4)
    # The law changes fastest around zero.
    grid = 4 * np.sinh(np.linspace(math.asinh(lowest / 4), math.asinh(highest / 4), GRID))
    quantiles = np.quantile(_estimates(grid, simulated, start, by_moments), LEVELS, axis=1)
    fine = np.linspace(grid[0], grid[-1], 400)
    curves = np.maximum.accumulate(PchipInterpolator(grid, quantiles, axis=1)(fine), axis=1)
    found = [float(np.interp(centre, curve, fine)) for curve in curves]
    bias = centre - found[1]
    return [estimate - bias + (each - found[1]) * math.sqrt(widen) for each in found]


def _estimates(speeds: Array, steps: int, start: float, by_moments: bool) -> Array:
    """Speeds × paths: the estimate from each simulated history of length 1, on shared shocks."""
    rng, shock_squares = np.random.default_rng(SEED), np.zeros(PATHS)
    keep = np.exp(-speeds / steps)[:, None]
    # In units of one step's shock. A rate that does not revert has no mean to start away from.
    first = np.where(speeds > 0, start / np.sqrt(decay(2 * speeds, 1 / steps)), 0.0)[:, None]
    x = np.repeat(first, PATHS, axis=1)
    total, squares, work = np.zeros((3, *x.shape))
    for _ in range(steps):
        shock = rng.standard_normal(PATHS)
        shock_squares += shock * shock
        total += x
        squares += np.multiply(x, x, out=work)
        x *= keep
        x += shock
    # Squaring the recursion gives Σ x·shock without another sum over the paths.
    ends = x * x - first * first
    crossed = (ends + (1 - keep * keep) * squares - shock_squares) / (2 * keep)
    products = keep * squares + crossed
    if by_moments:
        mean = (total + x) / (steps + 1)
        covariance = products - mean * (2 * total + x - first) + steps * mean * mean
        slope = covariance / (squares + x * x - (steps + 1) * mean * mean)
    else:
        slope = (products - total * (total + x - first) / steps) / (squares - total * total / steps)
    return np.asarray(-np.log(np.maximum(slope, 1e-6)) * steps)
