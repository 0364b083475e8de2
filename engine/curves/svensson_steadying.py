"""Keeps Svensson curves near their quotes, between them and before the first.

Least squares sees the quoted tenors only, so the best fit may swing anywhere else. A curve that
does is fitted again, drawn towards straight lines between its quotes by no more than it takes.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Array
from engine.curves.svensson import svensson_yields
from engine.curves.svensson_descent import Curves, Point
from engine.curves.svensson_search import optimum

MARGIN_BP = 20.0
_CHECKS = 8  # points a gap between tenors
_PULLS = (0.02, 0.08, 0.3, 1.0)  # the weight of a point on the lines, beside a quote's 1


def steady(curves: Curves, best: Point, margin: Array) -> NDArray[np.bool_]:
    """Replaces the fits in `best` that swing by more than `margin`, and tells which they were."""
    steadied = np.zeros(len(margin), dtype=bool)
    doubtful = np.flatnonzero(~_is_svensson(curves, best, margin))
    patterns, which = np.unique(curves.seen[doubtful], axis=0, return_inverse=True)
    for number, seen in enumerate(patterns > 0):
        rows = doubtful[which == number]
        tau, repeats = np.unique(curves.tau[seen], return_counts=True)
        if len(tau) == 1:
            continue
        quotes = sums_by_tenor(curves.tau[seen], curves.quotes[rows][:, seen]) / repeats
        for pull in _PULLS:
            swings = _swings(best.take(rows), tau, quotes, margin[rows])
            rows, quotes = rows[swings], quotes[swings]
            if not rows.size:
                break
            steadied[rows] = True
            best.put(rows, optimum(_anchored(curves.take(rows), tau, quotes, pull)))
        else:
            best.betas[:, rows] = _flattened(best.take(rows), tau, quotes, margin[rows])
    rows = np.flatnonzero(steadied)
    errors = (_yields(best.take(rows), curves.tau) - curves.quotes[rows]) * curves.seen[rows]
    best.squares[rows] = np.vecdot(errors, errors)
    return steadied


def sums_by_tenor(tau: Array, values: NDArray[np.generic]) -> Array:
    """Each row's sum at each distinct tenor, in rising order."""
    order = np.argsort(tau, kind="stable")
    starts = np.unique(tau[order], return_index=True)[1]
    return np.asarray(np.add.reduceat(values[:, order], starts, axis=1, dtype=float))


def _is_svensson(curves: Curves, best: Point, margin: Array) -> NDArray[np.bool_]:
    """Whether the quotes were made by such a curve, as a central bank's are: no chance fit."""
    quotes, counts = np.where(curves.seen, curves.quotes, np.nan), curves.seen.sum(axis=1)
    spread = np.nanmax(quotes, axis=1) - np.nanmin(quotes, axis=1)
    spare = counts - curves.terms.sum(axis=0) - curves.searched.sum(axis=0)
    close = np.sqrt(best.squares / counts) < spread * 10.0 ** np.minimum(spare - 7, -3.3)
    return np.asarray(close & (spare > 0) & (spread > margin / 2))


def _yields(fits: Point, tau: Array) -> Array:
    return svensson_yields(np.vstack([fits.betas, np.exp(fits.log_decays)]).T, tau)


def _between(tau: Array, points: int) -> Array:
    """Gaps x points, each gap from end to end, and closer together where it is early."""
    return np.asarray(np.linspace(tau[:-1] ** 0.25, tau[1:] ** 0.25, points + 1, axis=1) ** 4)


def _swings(fits: Point, tau: Array, quotes: Array, margin: Array) -> NDArray[np.bool_]:
    """Whether a curve leaves the quotes' range, or those on both sides, or runs off before them."""
    inside = _yields(fits, _between(tau, _CHECKS))
    ends = np.stack([quotes[:, :-1], quotes[:, 1:], inside[..., 0], inside[..., -1]])
    high = np.minimum(ends.max(axis=0), quotes.max(axis=1, keepdims=True))
    low = np.maximum(ends.min(axis=0), quotes.min(axis=1, keepdims=True))
    beyond = np.maximum(inside.max(axis=2) - high, low - inside.min(axis=2)).max(axis=1)
    # Before the first quote the curve may go on as it does after it, at up to twice the slope.
    slope = (quotes[:, 1] - quotes[:, 0]) * min(tau[0] / (tau[1] - tau[0]), 2)
    slope = np.clip(slope, -2 * margin, 2 * margin)
    early = _yields(fits, np.linspace(0, tau[0], 4))
    off = np.abs(early - (quotes[:, 0] - slope)[:, None]).max(axis=1) - np.abs(slope)
    flat = np.ptp(quotes, axis=1) + margin / 10  # flat quotes leave less room
    return np.asarray(np.maximum(beyond, off) > np.minimum(margin, flat))


def _anchored(curves: Curves, tau: Array, quotes: Array, pull: float) -> Curves:
    """The same problems with more points: on the lines between quotes, and level before them."""
    anchors = np.r_[0, tau[0] / 2, _between(tau, 3)[:, 1:-1].ravel()]
    lines = np.array([np.interp(anchors, tau, row) for row in quotes])
    weights = np.r_[np.ones(len(tau)), np.full(len(anchors), pull)]
    targets = np.hstack([quotes, lines]) * weights
    return replace(
        curves, tau=np.r_[tau, anchors], quotes=targets, seen=np.tile(weights, (len(quotes), 1))
    )


def _flattened(fits: Point, tau: Array, quotes: Array, margin: Array) -> Array:
    """The betas of the curves scaled about the quotes' middle, until they keep to their range."""
    low, high = quotes.min(axis=1), quotes.max(axis=1)
    middle, room = (low + high) / 2, (high - low) / 2 + margin
    reach = np.abs(_yields(fits, _between(tau, _CHECKS).ravel()) - middle[:, None]).max(axis=1)
    scale = room / np.maximum(reach, room)
    return np.asarray(fits.betas * scale + np.outer([1, 0, 0, 0], middle * (1 - scale)))
