"""A panel's rates over time, and its curves on a few dates."""

import numpy as np
import pandas as pd

from components.figures import style
from components.figures.style import Figure, Trace
from engine.arrays import Array

RAMP = (style.BLUE, style.PINK, style.ORANGE)  # stays in order for those who confuse red and green
MOST_POINTS = 12_000  # in all the lines together
FEW_POINTS = 60
SNAPSHOTS = 7
LONG_GAP = 10  # usual steps; a line is drawn across shorter gaps
BESIDE = {"x": 1.01, "y": 1, "yanchor": "top"}
THINNED = (
    "Long lines are thinned to their peaks and troughs. The Data page's clean panel has every date."
)


def _ramp(count: int) -> list[str]:
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in RAMP])
    places = np.linspace(0, len(RAMP) - 1, count)
    parts = [np.interp(places, np.arange(len(RAMP)), part).round() for part in stops.T]
    return [f"#{bytes(map(int, colour)).hex()}" for colour in zip(*parts, strict=True)]


def broken_line(times: Array, values: Array, most: int) -> tuple[Array, Array]:
    """About `most` points that keep the spikes, with a NaN in each long gap."""
    known = np.isfinite(values)
    times, values = times[known], values[known]
    if len(times) < 2:
        return times, values
    steps = np.diff(times)
    gaps = np.flatnonzero(steps > LONG_GAP * np.median(steps))
    kept = np.unique(np.concatenate([style.extremes(values, most), gaps, gaps + 1]))
    after = kept.searchsorted(gaps + 1)
    return np.insert(times[kept], after, times[gaps]), np.insert(values[kept], after, np.nan)


def _dotted(trace: Trace) -> Trace:
    return trace | {"mode": "lines+markers", "marker": {"size": 4}}


def history_figure(rates: pd.DataFrame, dt: float) -> Figure:
    times, most = style.time_values(rates.index, dt), min(MOST_POINTS // rates.shape[1], 2000)
    traces, colours = [], _ramp(rates.shape[1])
    for label, values, colour in zip(rates.columns, rates.to_numpy().T, colours, strict=True):
        x, y = broken_line(times, 100 * values, most)
        trace = style.line(x, y, style.short(label), colour, "%{x}<br>%{y:.3f}%", width=1.2)
        traces.append(_dotted(trace) if len(x) <= FEW_POINTS else trace)
    x_axis, y_axis = style.time_axis(rates.index), style.axis("Rate (%)")
    meta = {"note": THINNED} if len(rates) > most else {}
    return style.figure(traces, x_axis, y_axis, legend=BESIDE, showlegend=True, meta=meta)


def snapshots_figure(curves: pd.DataFrame, tenors: Array) -> Figure:
    times = style.time_values(curves.index)
    rows = np.unique(times.searchsorted(np.linspace(times[0], times[-1], SNAPSHOTS)))
    traces = []
    for row, colour in zip(rows, _ramp(len(rows)), strict=True):
        day, values = curves.index[row], 100 * curves.to_numpy()[row]
        name = f"{day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else f"Step {day}"
        known, hover = np.isfinite(values), "%{x:.3~f} y<br>%{y:.3f}%"
        traces.append(_dotted(style.line(tenors[known], values[known], name, colour, hover, 1.5)))
    x_axis, y_axis = style.axis("Maturity (years)"), style.axis("Rate (%)")
    return style.figure(traces, x_axis, y_axis, legend=BESIDE, showlegend=True)
