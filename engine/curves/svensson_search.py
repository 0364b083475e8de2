"""The global search for Svensson parameters, for many curves at once.

A grid of decay times finds the basins, a few Gauss–Newton steps rank them, and Newton steps
finish the best.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from engine.arrays import Array
from engine.curves.svensson_descent import (
    LEAST_RIDGE,
    TINY,
    Curves,
    Point,
    descend,
    fill_loadings,
)

SVENSSON_QUOTES, NELSON_SIEGEL_QUOTES = 6, 4  # the fewest that each curve needs
LARGE_BETA = 3.0  # times the largest quote

_GRID = 48
_BASINS, _SCOUTING_STEPS = 16, 7
_FINALISTS, _FINAL_STEPS = 3, 40
_TAMING_COST = 0.01  # the share of the RMSE that smaller betas may cost
_TAMING_RIDGES, _TAMING_STEPS = np.geomspace(1e-1, 1e-7, 9), 12
_WIDENING, _DOUBT = 4.0, 1e-4
_SHARED_DATES, _SHARED_GRID, _SHARED_STARTS = 500, 16, 4


def search(curves: Curves) -> Point:
    """The least-squares fit of each curve, with large betas shrunk where that costs no fit.

    Decay times leave their bounds only for a fit that is better beyond doubt: on noisy quotes
    the gain out there is slight, and the curve runs wild beyond its tenors.
    """
    spare = curves.seen.sum(axis=1) - curves.terms.sum(axis=0) - curves.searched.sum(axis=0)
    margin = np.log(_WIDENING) * curves.searched * (spare > 0)
    wide = replace(curves, low=curves.low - margin, high=curves.high + margin)
    best = optimum(wide)
    outside = (best.log_decays < curves.low) | (best.log_decays > curves.high)
    strayed = np.flatnonzero(outside.any(axis=0))
    if strayed.size:
        inside = optimum(curves.take(strayed))
        # An F-test's p-value. Neighbouring tenors err together, so few of them count as spare.
        ratio = np.minimum(best.cost[strayed] / (inside.cost + TINY), 1)
        doubtful = np.flatnonzero(ratio ** (np.minimum(spare[strayed], 4) / 2) > _DOUBT)
        best.put(strayed[doubtful], inside.take(doubtful))
    inexact = best.squares > LEAST_RIDGE  # an exact fit has no slack to trade
    wild = np.flatnonzero(inexact & (np.abs(best.betas).max(axis=0) > LARGE_BETA))
    if wild.size:
        best.put(wild, _tame(curves.take(wild), best.take(wild)))
    return best


def held(curves: Curves, log_decays: Array) -> Point:
    """The linear fit of each curve at the same two decay times."""
    each = np.repeat(log_decays[:, None], len(curves.quotes), axis=1)
    return descend(replace(curves, low=each, high=each), each, steps=0, newton=False)


def shared_decays(curves: Curves, sizes: Array) -> Array:
    """The log decay times with the least squared error over all curves, or a spread of many."""
    rows = np.arange(len(sizes))[:: len(sizes) // _SHARED_DATES + 1]
    curves, weights = curves.take(rows), (sizes[rows] / sizes.max()) ** 2

    def log_cost(log_decays: Array) -> tuple[float, Array]:
        fits = held(curves, log_decays)
        cost = fits.cost @ weights + TINY
        return float(np.log(cost)), 2 * fits.gradient @ weights / cost

    grid = np.linspace(curves.low.min(), curves.high.max(), _SHARED_GRID)
    seconds = grid if curves.terms[3].any() else grid[-1:]
    starts = [np.array([first, second]) for first in grid for second in seconds if first != second]
    starts.sort(key=lambda start: log_cost(start)[0])
    bounds = [(grid[0], grid[-1])] * 2
    ends = (minimize(log_cost, s, jac=True, bounds=bounds) for s in starts[:_SHARED_STARTS])
    return np.asarray(min(ends, key=lambda end: end.fun).x)


def optimum(curves: Curves) -> Point:
    """The least-squares fit of each curve within the bounds on its decay times."""
    scouts = descend(curves.repeat(_BASINS), _basins(curves), _SCOUTING_STEPS, newton=False)
    starts = scouts.take(_lowest(scouts.cost, _BASINS, _FINALISTS)).log_decays
    finalists = descend(curves.repeat(_FINALISTS), starts, _FINAL_STEPS, newton=True)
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
    apart = np.where(best.log_decays > best.log_decays[::-1], 0.1, -0.1)
    starts = (best.log_decays + apart).repeat(tries, axis=1)
    penalised = replace(curves.repeat(tries), ridge=ridges)
    tamed = descend(penalised, starts, _TAMING_STEPS, newton=True)
    fits = tamed.squares <= (1 + _TAMING_COST) ** 2 * best.squares.repeat(tries)
    sizes = np.where(fits, np.abs(tamed.betas).max(axis=0), np.inf)
    chosen = _lowest(sizes, tries, 1)
    smaller = np.flatnonzero(sizes[chosen] < np.abs(best.betas).max(axis=0))
    best.put(smaller, tamed.take(chosen[smaller]))
    return best


def _basins(curves: Curves) -> Array:
    """The lowest local minima of each curve's squared error on a grid of log decay times."""
    grid = np.linspace(curves.low[0], curves.high[0], _GRID, axis=1)
    squares = _grid_squares(curves, grid)
    # Valleys are narrower than the grid, so diagonal neighbours must not rule a point out.
    around = np.pad(squares, ((0, 0), (1, 1), (1, 1)), constant_values=np.inf)
    across = (squares <= around[:, :-2, 1:-1]) & (squares <= around[:, 2:, 1:-1])
    along = (squares <= around[:, 1:-1, :-2]) & (squares <= around[:, 1:-1, 2:])
    rank = (squares + ~(across & along)).reshape(len(grid), -1)
    each, cells = np.arange(len(grid)), np.empty((len(grid), _BASINS), dtype=np.intp)
    for basin in cells.T:  # several times quicker than a partition
        rank[each, rank.argmin(axis=1, out=basin)] = np.inf
    return grid[each[:, None], np.divmod(cells, _GRID)].reshape(2, -1)


def _grid_squares(curves: Curves, grid: Array) -> Array:
    """Squared errors, curves x first decay x second decay, by Gram–Schmidt on the loadings."""
    seen = curves.seen[:, None]
    if (seen == seen[0]).all():  # the same tenors give the same grid, so one basis serves all
        seen, grid = seen[:1], grid[:1]
    loadings = np.empty((4, *grid.shape, len(curves.tau)))
    fill_loadings(loadings, curves.tau, grid)
    slope, hump = loadings[:2] * seen
    errors = curves.quotes[:, None]
    unexplained = np.vecdot(hump, hump)[:, None]
    basis: list[Array] = []
    for column in 1.0 * seen, slope, hump:
        for unit in basis:
            column = column - np.vecdot(column, unit)[..., None] * unit
        unit = column / np.sqrt(np.vecdot(column, column) + TINY)[..., None]
        basis.append(unit)
        errors = errors - np.vecdot(errors, unit)[..., None] * unit
        unexplained = unexplained - (unit @ hump.mT) ** 2
    gain = (errors @ hump.mT) ** 2 / (np.abs(unexplained) + LEAST_RIDGE)
    single = ~curves.terms[3]  # without a second hump, one column of the grid is all
    gain[single, :, 0], gain[single, :, 1:] = 0, -np.inf
    squares: Array = np.vecdot(errors, errors)[..., None] - gain
    return squares
