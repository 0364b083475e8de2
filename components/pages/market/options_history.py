"""How much the Workbench's history moved, to set beside what the options imply."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from components.state.fields import State
from components.state.selection import sources, windowed
from components.state.sources import QUOTES
from engine import InputError
from engine.calibration.inputs.sample import span
from engine.data.words import quoted

LEAST_CHANGES = 10


@dataclass(frozen=True)
class Realised:
    volatility: float
    tenor: float
    about: str


def realised(state: State, tenor: float) -> Realised | None:
    """The root of the squared changes a year, of the yield nearest to `tenor`, in the window."""
    try:
        source = sources(state)[0]
        panel = windowed(source, state)
    except InputError:  # no data, or a fault that the Workbench reports
        return None
    if source.is_example and QUOTES in state:  # it is of another market and time
        return None
    usable = np.isfinite(panel.tenors) & (panel.rates.count().to_numpy() > LEAST_CHANGES)
    if not usable.any():
        return None
    nearest = int(np.where(usable, np.abs(panel.tenors - tenor), np.inf).argmin())
    rates = panel.rates.iloc[:, nearest]
    rows = np.flatnonzero(rates.notna())
    first, last = rates.index[rows[[0, -1]]]
    if isinstance(rates.index, pd.DatetimeIndex):
        years = (last - first) / pd.Timedelta(days=365.25)
    else:
        years = last - first if rates.index.dtype.kind == "f" else np.ptp(rows) * (panel.dt or 0)
    if not years > 0:
        return None
    title = source.title() if source.is_example else quoted(source.title(), 80)
    volatility = float(np.sqrt((rates.dropna().diff() ** 2).sum() / years))
    return Realised(
        volatility, float(panel.tenors[nearest]), f"{title} ({span(rates.index[rows])})"
    )
