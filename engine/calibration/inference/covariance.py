"""The covariance of the estimates, from the equations that a fit solves.

Each coordinate was chosen to zero one derivative: of a likelihood, or of F. With A the slopes of
those equations and S the covariance of their noise, the estimates have covariance A⁻¹SA⁻ᵀ. For a
likelihood S is the information. Curve errors persist for months, so their S is taken from the
slowest cosine waves in each date's influence, and intervals use Student's t with as many degrees
of freedom (Lazarus, Lewis, Stock and Watson 2018).
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from engine.arrays import Array
from engine.calibration.estimators import registry as m
from engine.calibration.estimators.kalman import FilterCriteria
from engine.calibration.inputs.problem import Problem, Solution
from engine.calibration.objectives.criteria import MATCH_WEIGHT, Criteria
from engine.calibration.objectives.curves import model_curves
from engine.calibration.solvers.optimise import Box, curvature, jacobian
from engine.models.base import DeclaredModel
from engine.models.parameters import Role

FEWEST_WAVES = 2
# Independent dates that it takes for one more wave to be free of their persistence.
DATES_A_WAVE = 6.0


@dataclass(eq=False)
class _Equations:
    """`slopes` is A. S is `information` plus the long-run covariance of the dates' `scores`."""

    slopes: Array
    information: Array
    scores: Array


def covariance_of(
    criteria: Criteria, solution: Solution, names: list[str], box: Box
) -> tuple[Array, Array, Array]:
    """The parameters' variances, their degrees of freedom, and the correlation matrix."""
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
        return np.full(len(names), np.nan), np.ones(len(names)), np.eye(len(names))
    influence = reading @ _inverse(equations.slopes)
    joint = influence @ equations.information @ influence.T
    plain = np.diag(joint)
    waves = [slow_waves(row) for row in influence @ equations.scores.T]
    counts = np.array([len(each) for each in waves])
    padded = np.array([np.pad(each, (0, counts.max() - len(each))) for each in waves])
    persistent = np.vecdot(padded, padded)
    joint = joint + padded @ padded.T
    total = plain + persistent
    correlation = np.nan_to_num(joint / np.sqrt(np.outer(total, total))).clip(-1, 1)
    if isinstance(criteria, FilterCriteria):
        # The filter's scores hold all of its noise, but cannot show less than the model's own.
        total = np.maximum(plain, persistent)
    freedoms = counts * (total / (persistent + 1e-300)).clip(max=1e4) ** 2
    return np.where(plain >= 0, total, np.nan), freedoms, correlation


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


def slow_waves(series: Array) -> Array:
    """A persistent series' slowest cosine waves. Their squares add up to its sum's variance."""
    count, centred = len(series), series - series.mean()
    if not centred.any():
        return np.zeros(1)
    covariances = fft.irfft(np.abs(fft.rfft(centred, 2 * count)) ** 2)[:count]
    lags = int((covariances <= 0).argmax())
    independent = count / (2 * covariances[:lags].sum() / covariances[0] - 1)
    waves = int(max(FEWEST_WAVES, min(independent / DATES_A_WAVE, 0.4 * count ** (2 / 3))))
    return np.asarray(fft.dct(centred, norm="ortho")[1 : waves + 1] * np.sqrt(count / waves))
