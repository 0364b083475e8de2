"""The global search for Svensson parameters, batched over curves.

Given the two decay times the betas are a linear fit, so only the decay times are searched
(variable projection). A grid finds the basins, a few damped Gauss–Newton steps rank them, and
damped Newton steps finish the best.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Array

SVENSSON_QUOTES = 6
NELSON_SIEGEL_QUOTES = 4
LARGE_BETA = 3.0  # times the largest quote
TAMING_COST = 0.01  # the share of the RMSE that smaller betas may cost

_GRID = 48
_BASINS, _SCOUTING_STEPS = 16, 7
_FINALISTS, _FINAL_STEPS = 3, 40
_TAMING_RIDGES, _TAMING_STEPS = np.geomspace(1e-1, 1e-7, 9), 12
_WIDENING, _DOUBT = 4.0, 1e-4
_LEAST_RIDGE = 1e-13  # keeps the normal equations solvable where the decay times meet
_TINY = 1e-30


@dataclass(frozen=True)
class Curves:
    """Fitting problems, one a row, with the quotes scaled to at most 1 in size."""

    tau: Array  # tenors, shared by the rows
    quotes: Array  # rows x tenors; 0 where missing
    seen: Array  # rows x tenors; 1 where quoted, else 0
    terms: Array  # rows x 4; 1 for each beta in use, else 0
    low: Array  # rows x 2; bounds on the log decay times
    high: Array
    ridge: Array  # rows; the penalty on β₁² + β₂² + β₃²

    @property
    def searched(self) -> NDArray[np.bool_]:
        return self.low < self.high

    def take(self, rows: NDArray[np.intp]) -> Self:
        parts = self.quotes, self.seen, self.terms, self.low, self.high, self.ridge
        return type(self)(self.tau, *(part[rows] for part in parts))

    def repeat(self, times: int) -> Self:
        return self.take(np.arange(len(self.quotes)).repeat(times))


class Point(NamedTuple):
    """The linear fit at given decay times, with the derivatives of half its cost."""

    log_decays: Array
    betas: Array
    squares: Array
    cost: Array  # the squared errors and the penalty
    gradient: Array
    hessian: Array

    def take(self, rows: NDArray[np.intp]) -> "Point":
        return Point(*(part[rows] for part in self))

    def put(self, rows: NDArray[np.intp], other: "Point") -> None:
        for part, new in zip(self, other, strict=True):
            part[rows] = new


def search(curves: Curves) -> Point:
    """The least-squares fit of each row, with large betas shrunk where that costs no fit.

    Decay times leave their bounds only for a fit that is better beyond doubt: on noisy quotes
    the gain out there is slight, and the curve runs wild beyond its tenors.
    """
    spare = curves.seen.sum(axis=1) - curves.terms.sum(axis=1) - curves.searched.sum(axis=1)
    margin = np.log(_WIDENING) * curves.searched * (spare > 0)[:, None]
    wide = replace(curves, low=curves.low - margin, high=curves.high + margin)
    best = _optimum(wide)
    outside = (best.log_decays < curves.low) | (best.log_decays > curves.high)
    rows = np.flatnonzero(outside.any(axis=1))
    if rows.size:
        inside = _optimum(curves.take(rows))
        # An F-test's p-value. Neighbouring tenors err together, so few of them count as spare.
        ratio = np.minimum(best.cost[rows] / (inside.cost + _TINY), 1)
        doubtful = np.flatnonzero(ratio ** (np.minimum(spare[rows], 4) / 2) > _DOUBT)
        best.put(rows[doubtful], inside.take(doubtful))
    inexact = best.squares > _LEAST_RIDGE  # an exact fit has no slack to trade
    wild = np.flatnonzero(inexact & (np.abs(best.betas).max(axis=1) > LARGE_BETA))
    if wild.size:
        best.put(wild, _tame(curves.take(wild), best.take(wild)))
    return best


def _optimum(curves: Curves) -> Point:
    scouts = _descend(curves.repeat(_BASINS), _basins(curves), _SCOUTING_STEPS, newton=False)
    starts = scouts.log_decays[_lowest(scouts.cost, _BASINS, _FINALISTS)]
    finalists = _descend(curves.repeat(_FINALISTS), starts, _FINAL_STEPS, newton=True)
    return finalists.take(_lowest(finalists.cost, _FINALISTS, 1))


def _lowest(values: Array, group: int, count: int) -> NDArray[np.intp]:
    """The positions of the `count` lowest values in each run of `group`."""
    order = values.reshape(-1, group).argsort(axis=1, kind="stable")[:, :count]
    return (order + group * np.arange(len(order))[:, None]).ravel()


def _tame(curves: Curves, best: Point) -> Point:
    """Refit under several penalties, and keep the smallest betas that fit as well as `best`."""
    tries = len(_TAMING_RIDGES)
    ridges = np.outer(best.squares, _TAMING_RIDGES).ravel()
    # Where the decay times all but meet, a penalised fit is at a saddle, so part them first.
    apart = np.where(best.log_decays > best.log_decays[:, ::-1], 0.1, -0.1)
    starts = (best.log_decays + apart).repeat(tries, axis=0)
    penalised = replace(curves.repeat(tries), ridge=ridges)
    tamed = _descend(penalised, starts, _TAMING_STEPS, newton=True)
    fits = tamed.squares <= (1 + TAMING_COST) ** 2 * best.squares.repeat(tries)
    sizes = np.where(fits, np.abs(tamed.betas).max(axis=1), np.inf)
    chosen = _lowest(sizes, tries, 1)
    smaller = np.flatnonzero(sizes[chosen] < np.abs(best.betas).max(axis=1))
    best.put(smaller, tamed.take(chosen[smaller]))
    return best


def _loadings(tau: Array, log_decays: Array) -> tuple[Array, Array, Array]:
    """x = τ / decay time, e^(−x) and the slope's loading, with tenors on a new last axis."""
    x = np.exp(-log_decays)[..., None] * np.maximum(tau, _TINY)
    fall = np.expm1(-x)
    return x, 1 + fall, -fall / x


def _basins(curves: Curves) -> Array:
    """The lowest local minima of each row's squared error on a grid of log decay times."""
    grid = np.linspace(curves.low[:, 0], curves.high[:, 0], _GRID, axis=1)
    squares = _grid_squares(curves, grid)
    # Valleys are narrower than the grid, so diagonal neighbours must not rule a point out.
    around = np.pad(squares, ((0, 0), (1, 1), (1, 1)), constant_values=np.inf)
    across = (squares <= around[:, :-2, 1:-1]) & (squares <= around[:, 2:, 1:-1])
    along = (squares <= around[:, 1:-1, :-2]) & (squares <= around[:, 1:-1, 2:])
    rank = np.where(across & along, squares, squares + 1).reshape(len(grid), -1)
    first, second = np.divmod(rank.argpartition(_BASINS, axis=1)[:, :_BASINS], _GRID)
    rows = np.arange(len(grid))[:, None]
    return np.stack([grid[rows, first], grid[rows, second]], axis=-1).reshape(-1, 2)


def _grid_squares(curves: Curves, grid: Array) -> Array:
    """Squared errors, rows x first decay x second decay, by Gram–Schmidt on the loadings."""
    _, decay, slope = _loadings(curves.tau, grid)
    seen = curves.seen[:, None]
    hump = (slope - decay) * seen
    errors = curves.quotes[:, None]
    unexplained = np.vecdot(hump, hump)[:, None]
    basis: list[Array] = []
    for column in seen, slope * seen, hump:
        for unit in basis:
            column = column - np.vecdot(column, unit)[..., None] * unit
        unit = column / np.sqrt(np.vecdot(column, column) + _TINY)[..., None]
        basis.append(unit)
        errors = errors - np.vecdot(errors, unit)[..., None] * unit
        unexplained = unexplained - (unit @ hump.mT) ** 2
    gain = (errors @ hump.mT) ** 2 / (np.abs(unexplained) + _LEAST_RIDGE)
    squares: Array = np.vecdot(errors, errors)[..., None] - gain * curves.terms[:, 3, None, None]
    squares[curves.terms[:, 3] == 0, :, 1:] = np.inf  # without a second hump, one column is all
    return squares


def _evaluate(curves: Curves, log_decays: Array, newton: bool) -> Point:
    x, decay, slope = _loadings(curves.tau, log_decays)
    hump, bump = slope - decay, x * decay
    design = np.empty((len(x), 4, len(curves.tau)))
    design[:, 0], design[:, 1], design[:, 2:] = 1, slope[:, 0], hump
    design *= curves.seen[:, None] * curves.terms[..., None]
    penalty = (curves.ridge + _LEAST_RIDGE)[:, None] * np.array([0.0, 1.0, 1.0, 1.0])
    normal = design @ design.mT + penalty[..., None] * np.eye(4)
    betas = np.linalg.solve(normal, design @ curves.quotes[..., None])[..., 0]
    errors = curves.quotes - (betas[:, None] @ design)[:, 0]
    squares = np.vecdot(errors, errors)

    # By the log decay time, slope' = hump, hump' = hump − bump and bump' = (x − 1) bump.
    turn = hump - bump
    moves = betas[:, 2:, None] * turn
    moves[:, 0] += betas[:, 1:2] * hump[:, 0]
    moves *= curves.seen[:, None]
    coupling, hessian = design @ moves.mT, moves @ moves.mT
    if newton:
        pull = np.vecdot(turn, errors[:, None]) * curves.terms[:, 2:]
        coupling[:, 1, 0] -= np.vecdot(hump[:, 0], errors)
        coupling[:, 2:] -= pull[..., None] * np.eye(2)
        bend = betas[:, 2:] * np.vecdot(hump - x * bump, errors[:, None])
        bend[:, 0] += betas[:, 1] * pull[:, 0]
        hessian -= bend[..., None] * np.eye(2)
    hessian -= coupling.mT @ np.linalg.solve(normal, coupling)
    cost = squares + np.vecdot(penalty, betas**2)
    return Point(log_decays, betas, squares, cost, -np.vecdot(moves, errors[:, None]), hessian)


def _step(curves: Curves, point: Point, reach: Array) -> Array:
    """A Newton step, damped to within `reach` along each principal direction of the Hessian."""
    limit = np.where(point.gradient > 0, curves.low, curves.high)
    free = point.log_decays != limit
    hessian = point.hessian * free[:, None] * free[..., None]
    curvature, axes = np.linalg.eigh(hessian)
    pull = ((point.gradient * free)[:, None] @ axes)[:, 0]
    lengths = pull / np.maximum(curvature, np.abs(pull) / reach[:, None] + _TINY)
    step: Array = -np.vecdot(axes, lengths[:, None])
    return step


def _descend(curves: Curves, starts: Array, steps: int, newton: bool) -> Point:
    """Go downhill from `starts` within the bounds; rows drop out as they settle."""
    best = _evaluate(curves, np.clip(starts, curves.low, curves.high), newton)
    rows, reach = np.arange(len(starts)), np.full(len(starts), 0.3)
    for _ in range(steps):
        point = best.take(rows)
        step = _step(curves, point, reach)
        moving = np.flatnonzero(-np.vecdot(step, point.gradient) > 1e-8 * point.cost)
        if not moving.size:
            break
        target = np.clip(point.log_decays + step, curves.low, curves.high)[moving]
        rows, curves = rows[moving], curves.take(moving)
        trial = _evaluate(curves, target, newton)
        better = trial.cost < point.cost[moving]
        best.put(rows[better], trial.take(np.flatnonzero(better)))
        length = np.abs(step[moving]).max(axis=1)
        reach = np.where(better, np.minimum(2 * reach[moving], 1.0), length / 4)
    return best
