"""The fit's score as the slope of the risk-neutral drift varies and the rest is refitted."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.calibration.estimators import registry as m
from engine.calibration.inputs.problem import FASTEST, SLOWEST, Problem, Solution
from engine.calibration.objectives.evaluation import LIKELIHOOD_SCORED, score
from engine.calibration.parameters.roles import (
    ModelClass,
    declared,
    factor_names,
    risk_moves_speed,
    scan_key,
)
from engine.calibration.solver import solve
from engine.calibration.solvers.gaussian import SPEEDS, GaussianLeg, lowest_point
from engine.errors import InputError
from engine.models.base import DeclaredModel

F, LOGLIK = "F", "log-likelihood"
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
        return position(model)


def position(model: DeclaredModel) -> float:
    factor = model.dynamics.factors[0]
    if model.submodel is not None:
        return factor.reversion[0]
    return -factor.reversion[0] - (factor.premium if risk_moves_speed(type(model)) else 0.0)


def _meaning(Model: ModelClass) -> str:
    names, fields = factor_names(Model)[0], declared(Model)
    speed = fields[names.speed].symbol
    if Model.submodel is not None:
        return speed
    slope = f"−{speed}" if names.speed_sign > 0 else speed
    if risk_moves_speed(Model):
        slope += f" − {fields[names.risk].symbol}{fields[names.volatility].symbol}"
    return slope


def make_scan(problem: Problem, solution: Solution) -> Scan:
    Model, key = problem.Model, scan_key(problem.Model)
    free = problem.along_scan()
    here = position(solution.model)
    if free.hold != problem.hold:
        solution = _refit(free, None) or solution
    with np.errstate(all="ignore"):
        if free.in_closed_form:
            values, scores = _closed_scan(free, [here, position(solution.model)])
        else:
            grid = _grid(
                free,
                position(solution.model),
                MEDIUM if m.refits_quickly(free.method, Model) else COARSE,
            )
            fits = walk(free, solution, key, grid, position(solution.model))
            values = np.array(list(fits))
            scores = np.array([score(free, fit) for fit in fits.values()])
    kept = np.isfinite(scores)
    label = LOGLIK if problem.method in LIKELIHOOD_SCORED else F
    symbol = "β" if key == "beta" else "δ"
    return Scan(key, symbol, _meaning(Model), values[kept], scores[kept], label)


def _closed_scan(problem: Problem, marked: list[float]) -> tuple[Array, Array]:
    leg = GaussianLeg(problem)
    if problem.method in m.FROM_HISTORY:
        speeds = leg.sign * _grid(problem, marked[-1], FINE)
    else:
        speeds = np.append(SPEEDS, lowest_point(leg.scores, SPEEDS))
    values = np.unique([*(leg.sign * speeds), *marked])
    return values, leg.scores(leg.sign * values)


def _grid(problem: Problem, centre: float, points: int) -> Array:
    sign = -1.0 if scan_key(problem.Model) == "beta" else 1.0
    if problem.method in (*m.FROM_HISTORY, *m.FROM_BILLS):
        years = problem.sample.years
        # About four standard errors of a speed to each side.
        reach = 4 * math.sqrt(2 * abs(centre) / years + 1 / years**2)
        return np.linspace(centre - reach, centre + reach, points)
    if problem.method == m.KALMAN:  # its peak is narrow, and refits follow it only in short steps
        return np.array([centre * 1.25**power for power in (-5, -3.5, -2, -1, 1, 2, 3.5, 5)])
    speeds = np.geomspace(SLOWEST, FASTEST, points - 4)
    near = centre * np.array([0.5, 0.8, 1.25, 2.0])
    # A price of risk can turn the slope positive, and the optimum may lie there.
    if risk_moves_speed(problem.Model):
        return np.concatenate([-speeds, near.clip(-FASTEST, FASTEST), [0.01, 0.1, 0.5]])
    return sign * np.append(speeds, np.clip(sign * near, SLOWEST, FASTEST))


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
        return solve(problem, near)
    except InputError:
        return None
