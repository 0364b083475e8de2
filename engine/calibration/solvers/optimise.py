"""Bounded searches over some of a point's coordinates, and numerical derivatives."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, minimize_scalar

from engine.arrays import Array
from engine.errors import InputError

HESSIAN_STEP = 1e-3
LONGEST_STEP = 3.0
FAILED = (
    "The optimiser failed to settle on a best fit, so there is no result. Try another method or "
    "window, a simpler model, or other held values."
)


@dataclass(frozen=True)
class Effort:
    """The most steps of a search, and the gain in log-likelihood or share of F that ends it."""

    rounds: int
    tolerance: float


# To compare starts, to follow a nearby fit, and to finish.
TRIAL, NEARBY, FULL = Effort(16, 1e-3), Effort(10, 1e-4), Effort(120, 1e-7)


class SearchFailed(InputError):
    """Takes its message as an argument, as pickling needs."""

    def __init__(self, message: str = FAILED) -> None:
        super().__init__(message, "method")


@dataclass(frozen=True, eq=False)
class Box:
    """The coordinates that may move, and every coordinate's limits."""

    moving: np.ndarray
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Found:
    x: Array
    cost: float
    settled: bool


def lowest_point(cost: Callable[[Array], Array], grid: Array) -> float:
    """The grid's best point, polished between its neighbours."""
    costs = np.nan_to_num(cost(grid), nan=np.inf)
    best = int(costs.argmin())
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(
        lambda x: float(cost(np.array([x]))[0]),
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-7 * (high - low)},
    )
    return float(found.x if found.fun < costs[best] else grid[best])


def inverse(matrix: Array) -> Array:
    """A direction that the matrix does not pin down comes out huge instead of failing."""
    scale = np.sqrt(np.abs(np.diag(matrix))) + 1e-30
    left, sizes, right = np.linalg.svd(matrix / np.outer(scale, scale))
    return np.asarray((right.T / np.maximum(sizes, 1e-14)) @ left.T / np.outer(scale, scale))


def jacobian(
    function: Callable[[Array], Array], x: Array, box: Box, step: float, here: Array | None = None
) -> Array:
    """Forward differences along the moving coordinates, stacked along a new last axis."""
    here = function(x) if here is None else here
    columns = []
    for i in np.flatnonzero(box.moving):
        moved = x.copy()
        moved[i] += step if x[i] + step <= box.high[i] else -step
        columns.append((function(moved) - here) / (moved[i] - x[i]))
    slopes = np.stack(columns, axis=-1)
    return np.where(np.isfinite(slopes), slopes, 0.0)


def hessian(
    function: Callable[[Array], float], x: Array, box: Box, here: float | None = None
) -> tuple[Array, Array]:
    """The gradient and Hessian along the moving coordinates, without leaving the box."""
    step = HESSIAN_STEP
    centre = np.where(box.moving, np.clip(x, box.low + step, box.high - step), x)
    moves = np.eye(len(x))[box.moving] * step
    middle = function(centre) if here is None or (centre != x).any() else here
    up, down = (np.array([function(centre + sign * move) for move in moves]) for sign in (1, -1))
    bends = up + down - 2 * middle
    matrix = np.diag(bends)
    for i, j in zip(*np.triu_indices(len(moves), 1), strict=True):
        both = function(centre + moves[i] + moves[j]) + function(centre - moves[i] - moves[j])
        matrix[i, j] = matrix[j, i] = (both - 2 * middle - bends[i] - bends[j]) / 2
    matrix /= step**2
    return (up - down) / (2 * step) + matrix @ (x - centre)[box.moving], matrix


def maximise(loglik: Callable[[Array], float], x: Array, box: Box, effort: Effort) -> Found:
    """Newton's method, turned uphill where the surface is not concave. `cost` is −loglik.

    Its steps do not depend on how the coordinates are scaled or correlated, which matters here:
    a likelihood's curvature differs a millionfold between them.
    """
    best = loglik(x)
    if not (np.isfinite(best) and box.moving.any()):
        return Found(x, -best if np.isfinite(best) else np.inf, bool(np.isfinite(best)))
    low, high, gained = box.low[box.moving], box.high[box.moving], np.inf
    for _ in range(effort.rounds):
        gradient, bends = hessian(loglik, x, box, best)
        if not np.isfinite(bends).all():
            return Found(x, -best, False)
        at, before = x[box.moving], best
        step = _uphill(gradient, bends, at <= low + 1e-9, at >= high - 1e-9)
        promised = gradient @ step / 2
        longest = LONGEST_STEP / max(np.abs(step).max(), 1e-300)
        length = min(1.0, longest)
        for _ in range(20 if promised > effort.tolerance else 1):
            trial = x.copy()
            trial[box.moving] = np.clip(at + length * step, low, high)
            if (value := loglik(trial)) > best:
                x, best = trial, value
                # A gain near that of a straight line means that the top is much further on.
                if best - before < 1.5 * length * promised or 2 * length > longest or length < 1:
                    break
                length *= 2
            elif best > before:
                break
            else:
                length *= 0.4
        gained = best - before
        # A small promise that was kept exactly shows the surface to be quadratic up to its top.
        if gained < effort.tolerance or (
            promised < 1e-3 and abs(gained - promised) < promised / 50
        ):
            return Found(x, -best, bool(promised < 0.5))
    return Found(x, -best, gained < 0.01)


def _uphill(gradient: Array, matrix: Array, at_low: np.ndarray, at_high: np.ndarray) -> Array:
    """Newton's step in the coordinates that do not press on a limit."""
    free = ~((at_low & (gradient < 0)) | (at_high & (gradient > 0)))
    while True:
        step = np.zeros_like(gradient)
        part = matrix[np.ix_(free, free)]
        scale = np.sqrt(np.abs(np.diag(part)) + 1e-4)
        bends, axes = np.linalg.eigh(part / np.outer(scale, scale))
        step[free] = axes @ (axes.T @ (gradient[free] / scale) / (np.abs(bends) + 1e-9)) / scale
        blocked = (at_low & (step < 0)) | (at_high & (step > 0))
        if not blocked.any():
            return step
        free &= ~blocked


def minimise_squares(
    errors: Callable[[Array], Array], x: Array, box: Box, effort: Effort, step: float
) -> Found:
    """Trust-region least squares. `cost` is the sum of squares, and `step` that of differences."""

    def whole(part: Array) -> Array:
        point = x.copy()
        point[box.moving] = part
        return point

    costs: list[float] = []
    latest: dict[bytes, Array] = {}

    def residuals(part: Array) -> Array:
        if part.tobytes() not in latest:
            latest.clear()
            latest[part.tobytes()] = errors(whole(part))
        return latest[part.tobytes()]

    def slopes(part: Array) -> Array:
        here = residuals(part)
        costs.append(float(here @ here))
        return jacobian(errors, whole(part), box, step, here)

    low, high = box.low[box.moving], box.high[box.moving]
    start = np.clip(x[box.moving], low + 1e-8, high - 1e-8)
    cost = float(np.square(residuals(start)).sum())
    if not (np.isfinite(cost) and box.moving.any()):
        return Found(x, cost if np.isfinite(cost) else np.inf, bool(np.isfinite(cost)))
    found = least_squares(
        residuals,
        start,
        slopes,
        (low, high),
        ftol=max(effort.tolerance, step / 10),  # coarse slopes cannot follow finer gains
        gtol=1e-12,
        max_nfev=effort.rounds,
    )
    creeping = costs[-1] > 0.99 * costs[max(len(costs) - 6, 0)] or costs[-1] < 1e-9
    return Found(whole(found.x), 2 * float(found.cost), found.status > 0 or creeping)
