"""The fit's score as the slope of the risk-neutral drift varies and the rest is refitted."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.evaluation import LOGLIK, F, score
from engine.calibration.parameters.parameter_map import ParameterMap, parameter_map
from engine.calibration.problem import FASTEST, SLOWEST, Problem, Solution
from engine.calibration.solvers.gaussian import ClosedForm
from engine.calibration.solvers.optimise import lowest_point
from engine.errors import InputError
from engine.models.base import DeclaredModel

# Points in closed form, where a refit is quick, and where it is slow.
FINE, MEDIUM, COARSE = 81, 27, 15


@dataclass(frozen=True, eq=False)
class Scan:
    """`scores` at ascending `values`. Pass `hold={key: value}` to refit at one of them."""

    key: str
    symbol: str
    meaning: str
    values: Array
    scores: Array
    label: str

    @property
    def optimum(self) -> tuple[float, float]:
        best = int(self.scores.argmin() if self.label == F else self.scores.argmax())
        return float(self.values[best]), float(self.scores[best])

    def locate(self, model: DeclaredModel) -> float:
        """Where a model stands on this axis."""
        roles = parameter_map(type(model))
        return model.values()[self.key] if self.key in roles.fields else roles.slope_of(model)


def _meaning(roles: ParameterMap) -> str:
    slope, fields = roles.slope, roles.fields
    meaning = "−" * (slope.sign * roles.speed_sign(slope.speed) < 0) + fields[slope.speed].symbol
    if slope.risk:
        meaning += f" − {fields[slope.risk].symbol}{fields[roles.factors[0].volatility].symbol}"
    return meaning


def make_scan(problem: Problem, solution: Solution) -> Scan:
    roles, method = problem.roles, problem.method
    if not roles.slope.speed:  # a drift without a slope is scanned over the first parameter
        first = roles.own[0]
        centre = getattr(solution.model, first.name)
        grid = centre + first.scale / 4 * np.linspace(-1, 1, MEDIUM)
        found = _searched(problem.without(first.name), solution, first.name, grid, centre)
        return Scan(first.name, first.symbol, first.meaning, *found, method.criterion)
    free, here = problem.along_scan(), roles.slope_of(solution.model)
    if free.hold != problem.hold:
        solution = _refit(free, None) or solution
    centre = roles.slope_of(solution.model)
    if closed := method.closed(free):
        found = _closed(closed, [here, centre])
    else:
        grid = _grid(free, centre, MEDIUM if method.refits_quickly(free.Model) else COARSE)
        found = _searched(free, solution, roles.slope.key, grid, centre)
    return Scan(roles.slope.key, roles.slope.symbol, _meaning(roles), *found, method.criterion)


@np.errstate(all="ignore")
def _searched(
    problem: Problem, solution: Solution, key: str, grid: Array, centre: float
) -> tuple[Array, Array]:
    fits = walk(problem, solution, key, grid, centre)
    return _finite(np.array(list(fits)), np.array([score(problem, fit) for fit in fits.values()]))


@np.errstate(all="ignore")
def _closed(closed: ClosedForm, marked: list[float]) -> tuple[Array, Array]:
    problem, sign = closed.problem, closed.problem.roles.slope.sign
    if problem.method.criterion == LOGLIK:
        slopes = _grid(problem, marked[-1], FINE)
    else:
        slopes = sign * np.append(closed.speeds, lowest_point(closed.scores, closed.speeds))
    values = np.unique([*slopes, *marked])
    return _finite(values, closed.scores(sign * values))


def _finite(values: Array, scores: Array) -> tuple[Array, Array]:
    return values[np.isfinite(scores)], scores[np.isfinite(scores)]


def _grid(problem: Problem, centre: float, points: int) -> Array:
    if (own := problem.method.scan_values(centre)) is not None:
        return own
    if problem.method.criterion == LOGLIK:
        years = problem.sample.years
        # About four standard errors of a speed to each side.
        reach = 4 * math.sqrt(2 * abs(centre) / years + 1 / years**2)
        return np.linspace(centre - reach, centre + reach, points)
    fastest = problem.fastest if problem.sample.read_tau else FASTEST
    speeds, slope = np.geomspace(SLOWEST, fastest, points - 4), problem.roles.slope
    near = centre * np.array([0.5, 0.8, 1.25, 2.0])
    # A price of risk can turn the slope positive, and the optimum may lie there.
    if slope.risk:
        return np.concatenate([-speeds, near.clip(-fastest, fastest), [0.01, 0.1, 0.5]])
    return slope.sign * np.append(speeds, np.clip(slope.sign * near, SLOWEST, fastest))


def walk(
    problem: Problem, solution: Solution, name: str, grid: Array, centre: float
) -> dict[float, Solution]:
    """The fits with `name` held at each value, ascending. Each starts from its inner neighbour."""
    apart = np.unique(grid[~np.isclose(grid, centre, rtol=1e-9, atol=0)])
    fits = {centre: solution}
    for side in (apart[apart > centre], apart[apart < centre][::-1]):
        near = solution
        for value in side.tolist():
            if found := _refit(problem.holding(**{name: value}), near):
                near = fits[value] = found
    return dict(sorted(fits.items()))


def _refit(problem: Problem, near: Solution | None) -> Solution | None:
    try:
        return problem.method.solve(problem, near)
    except InputError:
        return None
