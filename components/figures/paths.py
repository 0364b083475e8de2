"""Simulated paths that continue the history."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from components.figures import style
from components.figures.style import Figure, Trace
from engine.arrays import Array

DRAWN_PATHS = 12
MOST_TIMES = 126
MOST_HISTORY = 400
LEVEL_REACH = 0.75  # how far the axis stretches for the long-run level, in spans of the paths
HISTORY_HORIZONS = 2  # how much of the past is shown, in multiples of the horizon
THINNED = (
    f"The first {DRAWN_PATHS} paths are drawn, at up to {MOST_TIMES} times; the bands and the mean "
    f"are of all paths. A history of over {MOST_HISTORY} dates is thinned to its peaks and troughs."
)


@dataclass(frozen=True)
class SubModelPaths:
    """One rate: its past, if there is one, and its paths (paths × times).

    `forecast` gives the ends of a 90% band at any times, and `level` is the long-run mean.
    """

    name: str
    history: "pd.Series[float] | None"
    paths: Array
    forecast: Callable[[Array], Array] | None = None
    level: float | None = None


def _index(history: "pd.Series[float] | None") -> pd.Index:
    return pd.RangeIndex(1) if history is None else history.index


def future_axis(
    times: Array, history: "pd.Series[float] | None", dt: float
) -> tuple[list[int], Array]:
    """Which of the times are drawn, and their places on the axis."""
    index = _index(history)
    per_year = style.YEAR_MS if isinstance(index, pd.DatetimeIndex) else 1.0
    kept = np.unique(np.linspace(0, len(times) - 1, MOST_TIMES).round().astype(int))
    return kept.tolist(), style.time_values(index[-1:], dt)[0] + per_year * times[kept]


def paths_figure(times: Array, parts: Sequence[SubModelPaths], dt: float) -> Figure:
    index = _index(parts[0].history)
    kept, future = future_axis(times, parts[0].history, dt)
    today = future[0]
    since = today - HISTORY_HORIZONS * (future[-1] - today)
    traces: list[Trace] = []
    extents, start = [], today
    for part, colour in reversed(list(zip(parts, style.PALETTE, strict=False))):
        alone = len(parts) == 1
        fan, extent = _fan(future, part.paths.T[kept], part.name, colour, alone)
        traces += fan
        extents.append(extent)
        if part.level is not None:
            level = np.full(2, 100 * part.level)
            dotted = style.line(future[[0, -1]], level, "Long-run level", style.GREEN, dash="dot")
            traces.append(dotted | {"showlegend": False})
            # A level far from the paths stays off the axis, or they would be squeezed flat.
            low, high = np.nanmin(extent), np.nanmax(extent)
            reach = (high - low) * LEVEL_REACH
            extents.append(np.clip(level, low - reach, high + reach))
        if part.forecast:
            ends = 100 * part.forecast(times[kept])
            traces.append(_forecast(future, ends, style.ORANGE if alone else colour))
            extents.append(ends.ravel())
        if part.history is not None:
            name, shade = ("History", style.GREY) if alone else (part.name, colour)
            x, y = _recent(part.history, dt, since)
            extents.append(y)
            start = x.min(initial=start)
            past = style.line(x, y, name, shade, "%{x}<br>%{y:.3f}%", 1.4)
            # With the forecast's entry too, the legend would take a second line.
            listed = alone and not part.forecast
            traces.append(past | {"showlegend": listed, "legendrank": 0, "legendgroup": name})
    return style.figure(
        traces,
        style.time_axis(index) | {"range": [float(start), float(future[-1])]},
        style.axis("Short rate (%)", range=style.steady(*extents)),
        meta={"note": THINNED},
    )


def _fan(
    x: Array, by_time: Array, name: str, colour: str, alone: bool
) -> tuple[list[Trace], Array]:
    """The bands, some paths and the mean; and the values that the axis should cover.

    `by_time` is sorted in place, since copies of it were a good part of a slider's cost.
    """
    # One trace with gaps draws far quicker than a trace a path.
    drawn = np.pad(100 * by_time.T[:DRAWN_PATHS], ((0, 0), (0, 1)), constant_values=np.nan)
    by_time.sort(axis=1)
    ranks = np.round(np.array([0.05, 0.25, 0.75, 0.95]) * (by_time.shape[1] - 1)).astype(int)
    lowest, low, high, highest = 100 * by_time[:, ranks].T
    drawn_x = np.tile(np.append(x, np.nan), len(drawn))
    extras = {} if alone else {"showlegend": False, "legendgroup": name}
    mean = style.line(
        x,
        100 * by_time.mean(axis=1),
        "Mean" if alone else name,
        colour,
        "%{x}<br>mean %{y:.3f}%<br>90% band %{customdata[0]:.2f} to %{customdata[1]:.2f}%",
        2.5,
        customdata=style.packed(np.column_stack([lowest, highest])),
        legendgroup=name,
    )
    traces = [
        style.band(x, lowest, highest, "90%", style.faded(colour, 0.16), **extras),
        style.band(x, low, high, "50%", style.faded(colour, 0.27), **extras),
        style.line(drawn_x, drawn.ravel(), "Paths", style.faded(colour, 0.55), width=0.8) | extras,
        mean,
    ]
    return traces, np.concatenate([lowest, highest, drawn.ravel()])


def _forecast(x: Array, ends: Array, colour: str) -> Trace:
    both = np.pad(ends.T, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
    hover = "%{x}<br>%{y:.2f}%"
    twice, meta = (
        np.tile(np.append(x, np.nan), 2),
        {"parts": ["90% forecast, low", "90% forecast, high"]},
    )
    return style.line(twice, both, "Forecast", colour, hover, 1.6, "dash", meta=meta)


def _recent(history: "pd.Series[float]", dt: float, since: float) -> tuple[Array, Array]:
    x, y = style.time_values(history.index, dt), np.asarray(100 * history, dtype=float)
    recent = (x >= since) & np.isfinite(y)
    x, y = x[recent], y[recent]
    kept = style.extremes(y, MOST_HISTORY)
    return x[kept], y[kept]
