"""The prior of no change: what a history of limited length may say about the real-world drift."""

import math

import numpy as np

from engine.arrays import Array
from engine.calibration.inputs.sample import Sample
from engine.calibration.parameters.transform import Transform
from engine.calibration.problem import HORIZON, SLOWEST, Problem
from engine.models.base import DeclaredModel
from engine.statistics.quote_noise import persistence

# A history of this many years, about a business cycle, weighs as much as the prior.
PRIOR_YEARS = 10.0


def history_weight(years: float) -> float:
    return years**2 / (years**2 + PRIOR_YEARS**2)


def shrunk_level(series: Array, years: float) -> Array:
    """Between the last value and the mean, for each column."""
    return np.asarray(series[-1] + history_weight(years) * (series.mean(axis=0) - series[-1]))


def shrunk_speed(series: Array, years: float) -> float:
    """The history's speed less its bias of about 4 / years, weighed against no reversion."""
    slope = max(persistence(series), math.exp(-3))
    return history_weight(years) * max(-math.log(slope) * (len(series) - 1) - 4, 0.0) / years


def _shrunk_trend(series: Array, years: float) -> float:
    ahead = series[-1] + HORIZON * history_weight(years) * (series[-1] - series[0]) / years
    return float(np.clip(ahead, series.min(), series.max()) - series[-1]) / HORIZON


def with_shrunk_drift(
    problem: Problem, model: DeclaredModel, states: Array, sample: Sample, free: set[str]
) -> DeclaredModel:
    """The model with the same curves, whose coordinates in `free` give the prior's drift."""
    if not free:  # even rounding could take a fit at the edge of finite prices over it
        return model
    roles, dynamics, values, years = problem.roles, model.dynamics, model.values(), sample.years
    means = shrunk_level(states, years)
    if problem.Model.submodel:  # the rate reverts to the sub-model's, plus a spread
        means[0] -= means[-1]
    for i, names in reversed(list(enumerate(roles.factors))):
        factor, series = dynamics.factors[i], states[:, i]
        speed = factor.reversion[i]
        if i and roles.common_level and names.risk in free:
            # The factor is moved to revert to its set level, and the first takes up the move.
            moved = means[i] - values[names.level]
            values[names.risk] += speed * moved / values[names.volatility]
            means[0] += moved
        elif names.speed in free and not names.level and factor.power == 1:
            speed = -_shrunk_trend(np.log(series), years) - factor.sigma**2 / 2
        elif names.speed in free and names.level in free | (set(problem.fixed) - {""}):
            reverting = series - states[:, -1] if problem.Model.submodel else series
            speed = max(shrunk_speed(reverting, years), SLOWEST)
        elif names.speed in free:  # the curves have set the drift at zero
            speed = factor.constant / max(means[i], 1e-9)
        if names.speed in free:
            values[names.speed] = roles.speed_sign(names.speed) * speed
        if names.level in free:
            level = means[i] * (1 if names.level_is_mean else speed)
            level = level if names.speed else _shrunk_trend(series, years)
            values[names.level] = max(level, dynamics.floors[i, 0] + 1e-9)
    transform = Transform(problem)
    found, wanted = transform.encode(model), transform.encode(type(model)(**values))
    return transform.decode(np.where(transform.mask(free), wanted, found))
