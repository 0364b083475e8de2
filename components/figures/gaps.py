"""Where a panel has no rates: in single cells, and in breaks between its dates."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from components.figures import style
from components.figures.style import Figure
from components.figures.tenor_map import tenor_map

LONGEST_HOLIDAY = pd.Timedelta(days=6)
# Any gap at all leaves the blue, or one day in fifty would not be seen.
COLOURS = [
    [0, style.faded(style.BLUE, 0.25)],
    [1e-4, style.faded(style.ORANGE, 0.6)],
    [1, style.RED],
]


def _usual_step(dates: pd.DatetimeIndex) -> pd.Timedelta:
    return pd.Series(dates[1:] - dates[:-1]).median()


def breaks(dates: pd.DatetimeIndex) -> NDArray[np.intp]:
    """The rows after which a date is skipped that no weekend or holiday explains."""
    if len(dates) < 3:
        return np.array([], dtype=np.intp)
    return np.flatnonzero(dates[1:] - dates[:-1] > max(1.6 * _usual_step(dates), LONGEST_HOLIDAY))


def _with_skipped_dates(rates: pd.DataFrame) -> pd.DataFrame:
    dates = rates.index
    if not isinstance(dates, pd.DatetimeIndex) or not (starts := breaks(dates)).size:
        return rates
    step = _usual_step(dates)
    skipped = [
        pd.date_range(start, end, periods=round((end - start) / step) + 1)[1:-1].normalize()
        for start, end in zip(dates[starts], dates[starts + 1], strict=True)
    ]
    return rates.reindex(dates.append(skipped).unique().sort_values())


def gaps_figure(rates: pd.DataFrame, dt: float) -> Figure:
    missing = 100.0 * _with_skipped_dates(rates).isna()
    look = {"colorscale": COLOURS, "zmin": 0, "zmax": 100, "ygap": 2, "showscale": False}
    return tenor_map(missing, dt, "Missing (%)", "%{z:.3~g}% missing", **look)
