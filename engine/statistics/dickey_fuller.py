"""The augmented Dickey–Fuller regression of a standardised series, with a constant.

statsmodels holds several copies of the lagged changes, each of 400 MB for the longest file that
is read. Here the regression is reduced to its QR triangle a block of rows at a time.
"""

import math

import numpy as np

from engine.arrays import Array

_BLOCK_ROWS = 2048
_ROUNDING = 1e-10


def best_lags(values: Array) -> int:
    """By AIC, up to Schwert's 12 (n/100)^¼ lags and a quarter of the series."""
    most = min(math.ceil(12 * (len(values) / 100) ** 0.25), len(values) // 4)
    triangle = _triangle(values, most)
    squares = np.cumsum(triangle[::-1, -1] ** 2)[::-1][2:]
    # Rates that seldom move make lags collinear or the fit exact; such regressions are left out.
    independent = np.minimum.accumulate(np.abs(np.diag(triangle)))[1:-1] > np.sqrt(_ROUNDING)
    usable = squares[independent & (squares > _ROUNDING)]
    if not usable.size:
        return 0
    size = len(values) - 1 - most
    return int(np.argmin(size * np.log(usable) + 2 * np.arange(len(usable))))


def statistic(values: Array, lags: int) -> float:
    """The t-ratio of the level's coefficient."""
    triangle = _triangle(values, lags)
    level = np.linalg.inv(triangle[:-1, :-1])[1]
    spread = abs(triangle[-1, -1]) / math.sqrt(len(values) - 3 - 2 * lags)
    return float(level @ triangle[:-1, -1] / (spread * np.linalg.norm(level)))


def _triangle(values: Array, lags: int) -> Array:
    """Of the columns: a constant, the level, the earlier changes from the latest, the change."""
    changes = np.lib.stride_tricks.sliding_window_view(np.diff(values), lags + 1)[:, ::-1]
    levels, triangle = values[lags:-1], np.empty((0, lags + 3))
    for start in range(0, len(changes), _BLOCK_ROWS):
        level, change = (each[start : start + _BLOCK_ROWS] for each in (levels, changes))
        rows = np.column_stack([np.ones(len(level)), level, change[:, 1:], change[:, 0]])
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, rows]), mode="r"))
    return triangle
