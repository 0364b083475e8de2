"""Each parameter's standard error and interval, or the reason why it has none."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from engine.arrays import Array
from engine.calibration.estimators import registry as m
from engine.calibration.estimators.kalman import FilterCriteria
from engine.calibration.inference import intervals as iv
from engine.calibration.inference.covariance import covariance_of
from engine.calibration.inference.intervals import Interval as Interval
from engine.calibration.inputs.arguments import conventions
from engine.calibration.inputs.problem import Problem, Solution
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.parameters.roles import FactorNames, scan_key
from engine.calibration.parameters.transform import Chart
from engine.calibration.solver import solve
from engine.models.parameters import Role

# An error beyond this many times the value and its usual range tells nothing.
MEANINGLESS = 2.0

FROM_LIKELIHOOD = "Errors are from the curvature of the log-likelihood."
ROBUST = (
    "The standard errors allow for curve errors that persist from date to date, and assume that "
    "the model is otherwise right. Persistent errors leave few independent observations, so an "
    "interval may reach well beyond two standard errors."
)
AS_LIKELIHOOD = (
    "Errors and intervals are maximum likelihood's, as moments overstate the speed more."
)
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
    if problem.method == m.MOMENTS:
        likeliest = replace(problem, method=m.MLE)
        found = assess(likeliest, solve(likeliest))
        return replace(found, method=f"{AS_LIKELIHOOD} {found.method}")
    problem = problem.holding(**solution.nested)
    criteria = (FilterCriteria if problem.method == m.KALMAN else Criteria)(problem)
    chart = criteria.chart
    robust = problem.method not in m.FROM_HISTORY
    result = Uncertainty(ROBUST if robust else FROM_LIKELIHOOD)
    reasons = conventions(problem.Model, problem.method)
    result.unidentified.update(
        {
            name: why
            for name, why in reasons.items()
            if name in problem.given and name not in problem.hold
        }
    )
    for name, power in solution.nested.items():
        result.unidentified[name] = (
            f"{chart.fields[name].symbol} is set to {power:g}, so it has no error, and the other "
            "errors take it as known."
        )
    names = [name for name in problem.free if not _set_by_scan(chart, name)]
    result.unidentified.update(_at_limits(chart, solution, names))
    names = [name for name in names if name not in result.unidentified]
    moving = ~chart.mask(solution.at_edge)
    if not names or not moving.any():
        return result
    with np.errstate(all="ignore"):
        variances, freedoms, correlation = covariance_of(
            criteria, solution, names, criteria.box(moving)
        )
    estimates = {
        name: iv.Estimate(
            getattr(solution.model, name), math.sqrt(variance), special.stdtrit(freedom, 0.975)
        )
        for name, variance, freedom in zip(names, variances, freedoms, strict=True)
        if 0 < variance < math.inf
    }
    intervals = _intervals(chart, solution, estimates, names, correlation)
    for name in names:
        parameter, own, ends = chart.fields[name], estimates.get(name), intervals.get(name)
        width = parameter.slider[1] - parameter.slider[0]
        if own and not ends and parameter.role is Role.LEVEL:
            result.unidentified[name] = (
                f"These data cannot identify {parameter.symbol}: the speed's uncertainty reaches "
                "to zero, where any long-run level fits. Hold it or the speed, or use a window "
                "many half-lives long."
            )
        elif own and ends and own.error < MEANINGLESS * max(abs(own.value), width):
            low, high = np.clip(ends, parameter.domain.low, parameter.domain.high)
            result.stderr[name], result.intervals[name] = own.error, (float(low), float(high))
        else:
            result.unidentified[name] = (
                f"These data cannot identify {parameter.symbol}: very different values fit almost "
                "equally well. Hold it, or use more dates or longer tenors."
            )
    for factor in chart.factors:
        if factor.speed in result.intervals and _is_biased(problem, solution, factor):
            by_chance = factor.level_is_mean and factor.level in result.intervals
            return replace(result, method=result.method + BIASED + LEVEL_BY_CHANCE * by_chance)
    return result


def _intervals(
    chart: Chart,
    solution: Solution,
    estimates: dict[str, iv.Estimate],
    names: list[str],
    correlation: Array,
) -> dict[str, Interval | None]:
    """Each estimate's interval, or None where it has no bounds."""
    found = {name: iv.plain_interval(chart.fields[name], own) for name, own in estimates.items()}
    for factor in chart.factors:
        if (speed := estimates.get(factor.speed)) is None:
            continue
        links = dict(zip(names, correlation[names.index(factor.speed)].tolist(), strict=True))
        biased = _is_biased(chart.problem, solution, factor)
        found[factor.speed] = ends = iv.speed_interval(speed, biased)
        for name in {factor.level, factor.risk} & set(estimates):
            if name == factor.level and factor.level_is_mean:
                found[name] = iv.level_interval(estimates[name], links[name], speed, ends, biased)
            else:
                found[name] = iv.leaning_interval(estimates[name], links[name], speed, ends)
    return found


def _is_biased(problem: Problem, solution: Solution, factor: FactorNames) -> bool:
    """Whether a history chose both this factor's speed and its level."""
    by_history = set(problem.free) - solution.by_curves
    return problem.method not in (m.KALMAN, *m.FROM_BILLS) and (
        {factor.speed, factor.level} <= by_history
    )


def _set_by_scan(chart: Chart, name: str) -> bool:
    held = scan_key(chart.problem.Model) in chart.problem.hold
    return held and name == chart.slope_sets == chart.factors[0].speed


def _at_limits(chart: Chart, solution: Solution, names: list[str]) -> dict[str, str]:
    reasons = {
        name: f"{chart.fields[name].symbol} stopped at the edge of the search, so it has no error."
        for name in names
        if name in solution.at_edge
    }
    for factor in chart.factors:
        if {factor.speed, factor.level} & (solution.at_edge - solution.by_curves):
            for name in {factor.level, factor.risk} & set(names) - set(reasons):
                reasons[name] = (
                    f"{chart.fields[name].symbol} rests on a drift that stopped at the edge of the "
                    "search, so it has no error."
                )
        still = factor.speed in solution.at_edge and getattr(solution.model, factor.speed) < 1
        if (
            factor.level_is_mean
            and factor.level in names
            and (still or factor.level not in chart.names)
        ):
            symbol = chart.fields[factor.level].symbol
            reasons[factor.level] = f"Without mean reversion, {symbol} has no meaning of its own."
    return reasons
