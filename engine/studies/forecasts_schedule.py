"""When forecasts are made, when their models are refitted, and which dates judge them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.arrays import Array
from engine.calibration.inputs.sample import FEWEST_DATES, span
from engine.checks import positive_years
from engine.data.panel import Bound, RatePanel
from engine.errors import InputError
from engine.studies.candidates import DAYS_A_YEAR, elapsed_years

Rows = NDArray[np.intp]

HORIZONS = {
    "1D": 1 / 252,
    "1W": 1 / 52,
    "1M": 1 / 12,
    "3M": 0.25,
    "6M": 0.5,
    "1Y": 1.0,
    "2Y": 2.0,
    "5Y": 5.0,
}
PREFERRED = ("1M", "3M", "1Y", "1W", "2Y", "1D", "5Y")
MOST_HORIZONS = len(HORIZONS)
MOST_ORIGINS = 100
USUAL_REFITS = 3
# A date judges a forecast if it is this near the horizon: a share of it, or a long weekend.
NEAR_SHARE, NEAR_YEARS = 0.1, 4 / DAYS_A_YEAR


@dataclass(frozen=True, eq=False)
class Schedule:
    """Positions in the panel. `targets` is horizons × origins, with −1 where there is no date.

    `fitted_at` is, for each origin, the last row that its model's parameters have seen.
    """

    horizons: tuple[float, ...]
    first: int
    origins: Rows
    fitted_at: Rows
    targets: Rows


def horizon_name(years: float) -> str:
    return next((k for k, v in HORIZONS.items() if math.isclose(v, years)), f"{years:.4g}Y")


def make_schedule(
    panel: RatePanel,
    euro: RatePanel | None,
    horizons: Sequence[float] | None,
    start: Bound,
    refit_every: float | None,
    dt: float | None,
) -> Schedule:
    """It depends on the dates alone, never on the rates."""
    time, first = elapsed_years(panel, dt), _first_origin(panel, euro, start)
    rows = np.arange(first, len(time))
    ahead = _usual_horizons(time, rows) if horizons is None else _checked(horizons)
    targets = np.array([_targets(time, rows, horizon) for horizon in ahead])
    for horizon, found in zip(ahead, targets, strict=True):
        if found.max() < 0:
            raise InputError(
                f"No two dates from {span(panel.rates.index[first:])} are {horizon_name(horizon)} "
                "apart, so no such forecast can be checked. Choose another horizon, or an earlier "
                "first forecast.",
                "horizons",
            )
    useful = np.flatnonzero((targets >= 0).any(axis=0))
    kept = useful[:: math.ceil(len(useful) / MOST_ORIGINS)]
    every = (time[-1] - time[first]) / USUAL_REFITS
    if refit_every is not None:
        every = positive_years("refit_every", refit_every)
    period = np.floor((time[rows] - time[first]) / every)
    fitted_at = first + np.searchsorted(period, period[kept])
    return Schedule(ahead, first, rows[kept], fitted_at, targets[:, kept])


def _first_origin(panel: RatePanel, euro: RatePanel | None, start: Bound) -> int:
    index = panel.rates.index
    if start is None:
        shared = np.flatnonzero(index.isin([] if euro is None else euro.rates.index))
        first = int(np.median(shared)) if len(shared) else len(index) // 2
    else:
        first = len(index) - len(panel.between(start).rates)
    if not FEWEST_DATES <= first < len(index) - 1:
        kind = "date" if isinstance(index, pd.DatetimeIndex) else "row"
        raise InputError(
            f"The first forecast needs {FEWEST_DATES} or more {kind}s before it and one after it, "
            f"and the data run from {span(index)}. Choose a {kind} well inside, or more data.",
            "start",
        )
    return first


def _checked(horizons: Sequence[float]) -> tuple[float, ...]:
    if np.asarray(horizons, dtype=object).ndim != 1 or not 0 < len(horizons) <= MOST_HORIZONS:
        raise InputError(f"Choose a list of 1 to {MOST_HORIZONS} horizons.", "horizons")
    return tuple(sorted({positive_years("horizons", horizon) for horizon in horizons}))


def _usual_horizons(time: Array, rows: Rows) -> tuple[float, ...]:
    """Up to three that most dates can check, or else one step."""
    usable = [
        HORIZONS[name]
        for name in PREFERRED
        if (_targets(time, rows, HORIZONS[name]) >= 0).mean() > 2 / 3
    ]
    return tuple(sorted(usable[:3])) or (float(np.median(np.diff(time))),)


def _targets(time: Array, rows: Rows, horizon: float) -> Rows:
    """For each row, the later row that is nearest to `horizon` years on; −1 if none is near."""
    wanted = time[rows] + horizon
    after = np.minimum(np.searchsorted(time, wanted), len(time) - 1)
    before = np.minimum(np.maximum(after - 1, rows + 1), after)
    nearest = np.where(wanted - time[before] < time[after] - wanted, before, after)
    near = np.abs(time[nearest] - wanted) <= max(NEAR_SHARE * horizon, NEAR_YEARS)
    # The data's end is no holiday: a date short of the horizon does not stand in for it.
    within = wanted <= time[-1] + min(NEAR_SHARE * horizon, NEAR_YEARS) + 1 / DAYS_A_YEAR
    return np.where(near & within & (nearest > rows), nearest, -1)
