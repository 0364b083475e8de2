"""Standard errors from the equations that a fit solves.

Each coordinate was chosen to zero one derivative: of a likelihood, or of F. With A the slopes of
those equations and S the covariance of their noise, the estimates have covariance A⁻¹SA⁻ᵀ. For a
likelihood S is the information. Curve errors persist for months, so their S is taken from the
slowest cosine waves in each date's influence, and intervals use Student's t with as many degrees
of freedom (Lazarus, Lewis, Stock and Watson 2018).
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import fft, special

from engine.arrays import Array
from engine.calibration import methods as m
from engine.calibration.chart import Chart
from engine.calibration.criteria import MATCH_WEIGHT, Criteria
from engine.calibration.curves import model_curves
from engine.calibration.kalman import FilterCriteria
from engine.calibration.layout import scan_key
from engine.calibration.optimise import Box, curvature, jacobian
from engine.calibration.problem import Problem, Solution
from engine.calibration.request import conventions
from engine.models.base import DeclaredModel
from engine.models.parameters import Parameter, Role

Interval = tuple[float, float]

FEWEST_WAVES = 2
# Independent dates that it takes for one more wave to be free of their persistence.
DATES_A_WAVE = 6.0
# An error beyond this many times the value and its usual range tells nothing.
MEANINGLESS = 2.0

FROM_LIKELIHOOD = "Errors are from the curvature of the log-likelihood."
ROBUST = (
    "Errors allow for curve errors that persist from date to date (a sandwich covariance from "
    "their slowest cosine waves, with t intervals); they assume that the model is otherwise right."
)


@dataclass(frozen=True)
class Uncertainty:
    method: str
    stderr: dict[str, float] = field(default_factory=dict)
    intervals: dict[str, Interval] = field(default_factory=dict)
    unidentified: dict[str, str] = field(default_factory=dict)


@dataclass(eq=False)
class _Equations:
    """`slopes` is A. S is `information` plus the long-run covariance of the dates' `scores`."""

    slopes: Array
    information: Array
    scores: Array


def assess(problem: Problem, solution: Solution) -> Uncertainty:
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
    names = [name for name in problem.free if not _set_by_scan(chart, name)]
    result.unidentified.update(_at_limits(chart, solution, names))
    names = [name for name in names if name not in result.unidentified]
    moving = ~chart.mask(solution.at_edge)
    if not names or not moving.any():
        return result
    with np.errstate(all="ignore"):
        variances, freedoms = _variances(criteria, solution, names, criteria.box(moving))
    for name, variance, freedom in zip(names, variances, freedoms, strict=True):
        parameter, value = chart.fields[name], getattr(solution.model, name)
        usual = max(abs(value), parameter.slider[1] - parameter.slider[0])
        if 0 < variance < (MEANINGLESS * usual) ** 2:
            result.stderr[name] = error = math.sqrt(variance)
            result.intervals[name] = _interval(
                parameter, value, float(special.stdtrit(freedom, 0.975)) * error
            )
        else:
            result.unidentified[name] = (
                f"These data cannot identify {parameter.symbol}: very different values fit almost "
                "equally well. Hold it, or use more dates or longer tenors."
            )
    return result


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
        still = factor.speed in solution.at_edge and getattr(solution.model, factor.speed) < 1
        if (
            factor.level_is_mean
            and factor.level in names
            and (still or factor.level not in chart.names)
        ):
            symbol = chart.fields[factor.level].symbol
            reasons[factor.level] = f"Without mean reversion, {symbol} has no meaning of its own."
    return reasons


def _interval(parameter: Parameter, value: float, reach: float) -> Interval:
    if parameter.role is Role.VOLATILITY and reach < 3 * value:
        return value * math.exp(-reach / value), value * math.exp(reach / value)
    low, high = float(parameter.domain.low), float(parameter.domain.high)
    return max(value - reach, low), min(value + reach, high)


def _variances(
    criteria: Criteria, solution: Solution, names: list[str], box: Box
) -> tuple[Array, Array]:
    """Each parameter's variance, and the degrees of freedom of that estimate."""
    chart = criteria.chart
    x = chart.encode(solution.model)

    def values(point: Array) -> Array:
        return criteria.guarded(
            lambda model: np.array([getattr(model, n) for n in names]), point, len(names)
        )

    reading = jacobian(values, x, box, 1e-7)
    if isinstance(criteria, FilterCriteria):
        equations = _filter_equations(criteria, solution, box)
        reading = np.column_stack([reading, np.zeros(len(names))])
    else:
        equations = _order_equations(criteria, solution, x, box)
    if not np.isfinite(equations.slopes).all():
        return np.full(len(names), np.nan), np.ones(len(names))
    influence = reading @ _inverse(equations.slopes)
    plain = np.einsum("pi,ij,pj->p", influence, equations.information, influence)
    persistent, waves = np.transpose(
        [long_run_variance(row) for row in influence @ equations.scores.T]
    )
    # The filter's scores hold all of its noise, but cannot show less than the model's own.
    total = (
        np.maximum(plain, persistent)
        if isinstance(criteria, FilterCriteria)
        else plain + persistent
    )
    return np.where(plain >= 0, total, np.nan), waves * (total / (persistent + 1e-300)).clip(
        max=1e4
    ) ** 2


def _inverse(matrix: Array) -> Array:
    """A direction that the equations do not pin down comes out huge instead of failing."""
    scale = np.sqrt(np.abs(np.diag(matrix))) + 1e-30
    left, sizes, right = np.linalg.svd(matrix / np.outer(scale, scale))
    return np.asarray((right.T / np.maximum(sizes, 1e-14)) @ left.T / np.outer(scale, scale))


def _filter_equations(criteria: FilterCriteria, solution: Solution, box: Box) -> _Equations:
    whole = Box(np.append(box.moving, True), criteria.whole.low, criteria.whole.high)
    x = criteria.point(solution)
    information = -curvature(criteria.loglik, x, whole)[1]
    return _Equations(information, information, jacobian(criteria.logliks, x, whole, 1e-6))


def _order_equations(criteria: Criteria, solution: Solution, x: Array, box: Box) -> _Equations:
    problem, chart, count = criteria.problem, criteria.chart, int(box.moving.sum())
    on_curves = chart.mask(solution.by_curves)[box.moving].astype(float)
    on_history = 1 - on_curves
    slopes, information, gradient = (
        np.zeros((count, count)),
        np.zeros((count, count)),
        np.zeros(count),
    )
    scores = np.zeros((len(criteria.sample), count))
    if bills := solution.bills:
        names = chart.factors[0]
        on_bills = chart.mask([names.speed, names.volatility])[box.moving]
        on_history = on_history * ~on_bills

        def loglik(point: Array) -> float:
            factor = chart.decode(point).dynamics.factors[0]
            return float(bills(factor.sigma, factor.reversion[0]))

        slopes = -curvature(loglik, x, box)[1] * on_bills[:, None]
        information = slopes * on_bills
    elif solution.history:
        moving = np.array(chart.names)[box.moving]
        roles = [chart.fields[name].role in (Role.VOLATILITY, Role.ELASTICITY) for name in moving]
        kept = (on_history > 0) & roles
        on_history = on_history * ~kept
        information[np.ix_(kept, kept)] = _kept_information(problem, solution.history, moving[kept])
        slopes = information.copy()
    if on_history.any():
        gradient, hessian = curvature(criteria.loglik, x, box)
        slopes = slopes - hessian * on_history[:, None]
        information = information - hessian * np.outer(on_history, on_history)
    if on_curves.any():
        errors = criteria.errors(x, solution.matched)
        rows = jacobian(
            lambda point: criteria.errors(point, solution.matched), x, box, criteria.step, errors
        )
        cells = criteria.sample.market.size
        if problem.method == m.FRONTIER and 0 < problem.tradeoff < 1:
            # Here the likelihood's gradient is a multiple of F's, and both pull on κ and σ.
            pull = errors @ rows
            on_curves = on_curves + on_history * (gradient @ pull) / (pull @ pull + 1e-300)
        slopes = slopes + rows.T @ rows * on_curves[:, None]
        by_date = (rows[:cells] * errors[:cells, None]).reshape(len(scores), -1, count)
        scores = by_date.sum(axis=1) * on_curves
        if solution.matched:
            steps = criteria.mismatches(
                solution.model, model_curves(solution.model, criteria.sample)[0]
            )
            weight = MATCH_WEIGHT * np.linalg.norm(errors[:cells])
            scores[1:] += weight * steps @ rows[cells:] * on_curves / len(steps)
    return _Equations(slopes, information, scores)


def _kept_information(problem: Problem, history: DeclaredModel, names: np.ndarray) -> Array:
    """What the history's own fit knows of these coordinates, with its drift unknown too."""
    criteria = Criteria(problem.history_alone())
    chart = criteria.chart
    x = chart.encode(history)
    moving = ~chart.mask(chart.at_edge(x))
    covariance = _inverse(-curvature(criteria.loglik, x, criteria.box(moving))[1])
    kept = chart.mask(names)[moving]
    return _inverse(covariance[np.ix_(kept, kept)])


def long_run_variance(series: Array) -> tuple[float, int]:
    """The variance of a persistent series' sum, and the number of cosine waves behind it."""
    count, centred = len(series), series - series.mean()
    if not centred.any():
        return 0.0, count
    covariances = fft.irfft(np.abs(fft.rfft(centred, 2 * count)) ** 2)[:count]
    lags = int((covariances <= 0).argmax())
    independent = count / (2 * covariances[:lags].sum() / covariances[0] - 1)
    waves = int(max(FEWEST_WAVES, min(independent / DATES_A_WAVE, 0.4 * count ** (2 / 3))))
    return count * float(np.mean(fft.dct(centred, norm="ortho")[1 : waves + 1] ** 2)), waves
