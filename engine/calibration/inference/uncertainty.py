"""Each parameter's standard error and interval, or the reason why it has none."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from engine.arrays import Array
from engine.calibration.inference import intervals as iv
from engine.calibration.inference.covariance import covariance_of
from engine.calibration.inference.intervals import Interval
from engine.calibration.parameters.parameter_map import FactorNames
from engine.calibration.parameters.transform import Transform
from engine.calibration.problem import Problem, Solution
from engine.models.parameters import Role

# An error beyond this many times the value and its declared scale tells nothing.
MEANINGLESS = 2.0

BIASED = " The intervals allow for the speed's upward bias."
LEVEL_BY_CHANCE = (
    " About one window in thirty with little mean reversion shows it by chance, and the level's "
    "interval is then too narrow."
)


@dataclass(frozen=True)
class Uncertainty:
    method: str
    stderr: dict[str, float] = field(default_factory=dict)
    intervals: dict[str, Interval] = field(default_factory=dict)
    unidentified: dict[str, str] = field(default_factory=dict)


def assess(problem: Problem, solution: Solution) -> Uncertainty:
    equations = problem.method.equations(problem, solution)
    reported = solution.model
    problem, solution, transform = equations.problem, equations.solution, equations.transform
    result, fields = Uncertainty(equations.description), transform.fields
    for name, why in problem.method.conventions(problem.Model).items():
        if name in problem.given and name not in problem.hold:
            result.unidentified[name] = why
    for name, power in solution.nested.items():
        result.unidentified[name] = (
            f"{fields[name].symbol} is set to {power:g}, so it has no error, and the other "
            "errors take it as known."
        )
    held_speed = {transform.slope_sets} & {problem.roles.slope.speed}
    names = [name for name in problem.free if name not in held_speed]
    result.unidentified.update(_at_limits(transform, solution, names))
    names = [name for name in names if name not in result.unidentified]
    if not names or not equations.box.moving.any():
        return result
    with np.errstate(all="ignore"):
        variances, freedoms, correlation, biases = covariance_of(equations, names)
    estimates = {
        name: iv.PointEstimate(
            getattr(solution.model, name), math.sqrt(variance), special.stdtrit(freedom, 0.975)
        )
        for name, variance, freedom in zip(names, variances, freedoms, strict=True)
        if 0 < variance < math.inf
    }
    intervals = _intervals(transform, solution, estimates, names, correlation)
    for name, bias in zip(names, biases, strict=True):
        parameter, own, ends = transform.fields[name], estimates.get(name), intervals.get(name)
        if own and not ends and parameter.role is Role.LEVEL:
            result.unidentified[name] = (
                f"These data cannot identify {parameter.symbol}: the speed's uncertainty reaches "
                "to zero, where any long-run level fits. Hold it or the speed, or use a window "
                "many half-lives long."
            )
        elif own and ends and own.error < MEANINGLESS * max(abs(own.value), parameter.scale):
            # It holds the estimate, and what would be found without noise in the short quote.
            points = [*ends, *np.add(ends, bias), getattr(reported, name)]
            low, high = np.clip(
                [min(points), max(points)], parameter.domain.low, parameter.domain.high
            )
            result.stderr[name], result.intervals[name] = own.error, (float(low), float(high))
        else:
            result.unidentified[name] = (
                f"These data cannot identify {parameter.symbol}: very different values fit almost "
                "equally well. Hold it, or use more dates or longer tenors."
            )
    for factor in transform.factors:
        if factor.speed in result.intervals and _is_biased(problem, solution, factor):
            by_chance = factor.level_is_mean and factor.level in result.intervals
            return replace(result, method=result.method + BIASED + LEVEL_BY_CHANCE * by_chance)
    return result


def _intervals(
    transform: Transform,
    solution: Solution,
    estimates: dict[str, iv.PointEstimate],
    names: list[str],
    correlation: Array,
) -> dict[str, Interval | None]:
    """Each estimate's interval, or None where it has no bounds."""
    found = {
        name: iv.plain_interval(transform.fields[name], own) for name, own in estimates.items()
    }
    for factor in transform.factors:
        if (speed := estimates.get(factor.speed)) is None:
            continue
        links = dict(zip(names, correlation[names.index(factor.speed)].tolist(), strict=True))
        biased = _is_biased(transform.problem, solution, factor)
        found[factor.speed] = ends = iv.speed_interval(speed, biased)
        for name in {factor.level, factor.risk} & set(estimates):
            if name == factor.level and factor.level_is_mean:
                found[name] = iv.level_interval(estimates[name], links[name], speed, ends, biased)
            else:
                found[name] = iv.leaning_interval(estimates[name], links[name], speed, ends)
    return found


def _is_biased(problem: Problem, solution: Solution, factor: FactorNames) -> bool:
    """Whether a history chose both this factor's speed and its level."""
    return {factor.speed, factor.level} <= problem.method.by_history(problem, solution)


def _at_limits(transform: Transform, solution: Solution, names: list[str]) -> dict[str, str]:
    fields = transform.fields
    reasons = {
        name: f"{fields[name].symbol} stopped at the edge of the search, so it has no error."
        for name in names
        if name in solution.at_edge
    }
    for factor in transform.factors:
        if {factor.speed, factor.level} & (solution.at_edge - solution.by_curves):
            for name in {factor.level, factor.risk} & set(names) - set(reasons):
                reasons[name] = (
                    f"{fields[name].symbol} rests on a drift that stopped at the edge of the "
                    "search, so it has no error."
                )
        still = factor.speed in solution.at_edge and getattr(solution.model, factor.speed) < 1
        idle = still or factor.level not in transform.names
        if factor.level_is_mean and factor.level in names and idle:
            symbol = fields[factor.level].symbol
            reasons[factor.level] = f"Without mean reversion, {symbol} has no meaning of its own."
    return reasons
