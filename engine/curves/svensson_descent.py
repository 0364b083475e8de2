"""Descent to the nearest minimum of a Svensson fit, for many curves at once.

Given the two decay times the betas are a linear fit, so only the decay times are searched
(variable projection). The small matrices keep the curves on their last axis.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Array, solve_stacked

LEAST_RIDGE = 1e-13  # keeps the normal equations solvable where the decay times meet
TINY = 1e-30

_BETAS = 4


@dataclass(frozen=True)
class Curves:
    """Fitting problems, with the quotes scaled to at most 1 in size."""

    tau: Array  # tenors, shared by the curves
    quotes: Array  # curves x tenors; 0 where missing
    seen: Array  # curves x tenors; 1, or 0 where missing, or a weight that `quotes` carry too
    terms: NDArray[np.bool_]  # 4 x curves; the betas in use
    low: Array  # 2 x curves; bounds on the log decay times
    high: Array
    ridge: Array  # curves; the penalty on β₁² + β₂² + β₃²

    @property
    def searched(self) -> NDArray[np.bool_]:
        return self.low < self.high

    def take(self, curves: NDArray[np.intp]) -> Self:
        quotes, seen = self.quotes.take(curves, 0), self.seen.take(curves, 0)
        low, high, ridge = (part.take(curves, -1) for part in (self.low, self.high, self.ridge))
        return type(self)(self.tau, quotes, seen, self.terms.take(curves, -1), low, high, ridge)

    def repeat(self, times: int) -> Self:
        return self.take(np.arange(len(self.quotes)).repeat(times))


class Point(NamedTuple):
    """The linear fit at given decay times, with the derivatives of half its cost."""

    log_decays: Array  # 2 x curves
    betas: Array  # 4 x curves
    squares: Array
    cost: Array  # the squared errors and the penalty
    gradient: Array  # 2 x curves
    hessian: Array  # 2 x 2 x curves

    def take(self, curves: NDArray[np.intp]) -> "Point":
        return Point(*(part.take(curves, -1) for part in self))

    def put(self, curves: NDArray[np.intp], other: "Point") -> None:
        for part, new in zip(self, other, strict=True):
            part[..., curves] = new


def descend(curves: Curves, starts: Array, steps: int, newton: bool) -> Point:
    """Go downhill from `starts` within the bounds, by Newton's steps or else Gauss–Newton's."""
    best = _evaluate(curves, np.clip(starts, curves.low, curves.high), newton)
    unsettled, reach = np.arange(len(best.cost)), np.full(len(best.cost), 0.3)
    for _ in range(steps):
        point = best.take(unsettled)
        step = _step(curves, point, reach)
        moving = np.flatnonzero(-(step * point.gradient).sum(axis=0) > 1e-8 * point.cost)
        if not moving.size:
            break
        target = np.clip(point.log_decays + step, curves.low, curves.high).take(moving, -1)
        unsettled, curves = unsettled[moving], curves.take(moving)
        trial = _evaluate(curves, target, newton)
        better = trial.cost < point.cost[moving]
        best.put(unsettled[better], trial.take(np.flatnonzero(better)))
        length = np.abs(step).max(axis=0)[moving]
        reach = np.where(better, np.minimum(2 * reach[moving], 1.0), length / 4)
    return best


def fill_loadings(out: Array, tau: Array, log_decays: Array) -> None:
    """Write the slope, the hump, the bump x e^(−x) and −x into `out`, for x = τ / decay time.

    The tenors are the last axis. Fresh arrays would cost as much as the arithmetic.
    """
    slope, hump, bump, minus_x = out
    np.einsum("...,t->...t", np.exp(-log_decays), -np.maximum(tau, TINY), out=minus_x)
    np.expm1(minus_x, out=bump)
    np.divide(bump, minus_x, out=slope)
    np.subtract(-1, bump, out=bump)
    np.add(slope, bump, out=hump)
    bump *= minus_x


def _evaluate(curves: Curves, log_decays: Array, newton: bool) -> Point:
    # The quotes, then the columns (level, slope, two humps, two bumps), then −x twice.
    work = np.empty((9, *curves.quotes.shape))
    loadings = work[1:].reshape(4, 2, *curves.quotes.shape)
    fill_loadings(loadings, curves.tau, log_decays)
    work[2] = work[1]  # the second slope has no beta, which makes room for the level
    work[0], work[1] = curves.quotes, 1
    if not np.all(curves.seen == 1):
        work[1:7] *= curves.seen
    columns = work[1:7].swapaxes(0, 1)  # the first four have the betas
    sums = np.empty((6, 7, len(columns)))
    np.matmul(columns, work[:7].transpose(1, 2, 0), out=sums.transpose(2, 0, 1))
    sides, products = sums[:_BETAS, :1], sums[:, 1:]
    sums[:_BETAS] *= curves.terms[:, None]
    products[:, :_BETAS] *= curves.terms

    penalty = np.outer([0, 1, 1, 1], curves.ridge + LEAST_RIDGE)
    normal = products[:_BETAS, :_BETAS] + np.eye(_BETAS)[..., None] * penalty
    betas = solve_stacked(normal, sides)[0][:, 0]
    errors = curves.quotes - np.vecmat(betas.T, columns[:, :_BETAS])
    squares = np.vecdot(errors, errors)

    # By the log decay time, slope' = hump, hump' = hump − bump and bump' = (x − 1) bump.
    moves = np.zeros((2, 6, len(squares)))
    moves[0, 2], moves[0, 4] = betas[1] + betas[2], -betas[2]
    moves[1, 3], moves[1, 5] = betas[3], -betas[3]
    pulls = np.matvec(columns, errors).T
    overlaps = np.einsum("ijn,kjn->ikn", products, moves)
    coupling, hessian = overlaps[:_BETAS], np.einsum("ijn,jkn->ikn", moves, overlaps)
    if newton:
        turns = (pulls[2:4] - pulls[4:]) * curves.terms[2:]
        coupling[[1, 2, 3], [0, 0, 1]] -= pulls[2], *turns
        bend = betas[2:] * (pulls[2:4] + np.einsum("knt,knt,nt->kn", *loadings[2:], errors))
        bend[0] += betas[1] * turns[0]
        hessian[[0, 1], [0, 1]] -= bend
    hessian -= np.einsum("jin,jkn->ikn", coupling, solve_stacked(normal, coupling)[0])
    cost = squares + (penalty * betas**2).sum(axis=0)
    return Point(log_decays, betas, squares, cost, -np.einsum("ijn,jn->in", moves, pulls), hessian)


def _step(curves: Curves, point: Point, reach: Array) -> Array:
    """A Newton step, damped to within `reach` along each principal direction of the Hessian."""
    free = point.log_decays != np.where(point.gradient > 0, curves.low, curves.high)
    hessian = point.hessian * free[:, None] * free
    angle = np.arctan2(2 * hessian[0, 1], hessian[0, 0] - hessian[1, 1]) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    axes = np.array([[cos, sin], [-sin, cos]])
    curvature = np.einsum("ijn,jkn,ikn->in", axes, hessian, axes)
    pull = (axes * (point.gradient * free)).sum(axis=1)
    lengths = pull / np.maximum(curvature, np.abs(pull) / reach + TINY)
    step: Array = -(axes * lengths[:, None]).sum(axis=0) * free
    return step
