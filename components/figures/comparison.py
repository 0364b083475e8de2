"""Several fits in one figure: their curves and errors, estimates over time, and forecasts."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from components.figures import style
from components.figures.curves import HOVER
from components.figures.style import Figure, Trace
from components.ui.formats import with_unit
from engine.arrays import Array
from engine.models.parameters import Parameter

MOST_LINES = 8
WIDEST, THINNEST = 4.5, 1.2
LABEL_ROOM = 36  # characters along an axis on a phone
COLOURS = (*style.PALETTE, "#8a63d2", "#8c6d31")
# A few wild windows must not flatten the rest.
USUAL_SHARE, WILD, MARGIN = 0.9, 1.5, 0.15


class Look(NamedTuple):
    colour: str
    dash: str


def look(model: int, method: int) -> Look:
    return Look(COLOURS[model % len(COLOURS)], style.DASHES[method % len(style.DASHES)])


def _tapered(traces: Sequence[Trace]) -> list[Trace]:
    """Each line is thinner than the one under it, so that fits that agree all stay in view."""
    widths = np.geomspace(WIDEST, THINNEST, len(traces)).tolist()
    return [t | {"line": t["line"] | {"width": w}} for t, w in zip(traces, widths, strict=True)]


def overlay_figure(
    grid: Array,
    curves: Mapping[str, Array],
    tenors: Array,
    quotes: Array,
    looks: Mapping[str, Look],
) -> Figure:
    traces = [
        style.line(grid, 100 * yields, name, looks[name].colour, HOVER, dash=looks[name].dash)
        for name, yields in curves.items()
    ]
    traces = _tapered(traces)
    traces.append(style.points(tenors, 100 * quotes, "Market", style.GREY, HOVER))
    x = style.axis("Maturity (years)", range=[0, 1.02 * grid[-1]])
    return style.figure(traces, x, style.axis("Yield (%)", zeroline=False))


def tenor_errors_figure(
    labels: Sequence[str], errors: Mapping[str, Array], looks: Mapping[str, Look]
) -> Figure:
    traces = [
        _by_label(labels, 10_000 * each, name, looks[name], "%{x}<br>%{y:.1f} bp")
        for name, each in errors.items()
    ]
    y = style.axis("Curve RMSE (bp)", rangemode="tozero")
    return style.figure(_tapered(traces), style.axis("Tenor", type="category"), y)


def skill_figure(
    horizons: Sequence[str], ratios: Mapping[str, Array], looks: Mapping[str, Look]
) -> Figure:
    hover = "%{x} ahead<br>%{y:.3f} times the error of no change"
    traces = [_by_label(horizons, each, name, looks[name], hover) for name, each in ratios.items()]
    traces = _tapered(traces)
    traces.append(_by_label(horizons, np.ones(len(horizons)), "No change", look(0, 0), hover))
    traces[-1]["line"]["color"] = style.GREY
    wide = any(np.nanmax(each, initial=0) > 5 for each in ratios.values())
    scale = {"type": "log", "dtick": "D2", "tickformat": "~g"} if wide else {}
    y = style.axis("IRMSE ÷ IRMSE of no change", **scale)
    return style.figure(traces, style.axis("Horizon", type="category"), y)


def _by_label(labels: Sequence[str], values: Array, name: str, own: Look, hover: str) -> Trace:
    trace = style.line([], values, name, own.colour, hover, dash=own.dash)
    return trace | {"x": [style.plain(label) for label in labels], "mode": "lines+markers"}


def path_figure(name: str, own: pd.DataFrame, no_change: "pd.Series[float]", its: Look) -> Figure:
    """`own` has a forecast, its band and the outcome for each date in its index."""
    time, hover = style.time_values(own.index), "%{x}<br>%{y:.3f}%"
    forecast, low, high, actual = 100 * own[["forecast", "low", "high", "actual"]].to_numpy().T
    plain = style.time_values(no_change.index), 100 * no_change.to_numpy()
    traces = [
        style.band(
            time, low, high, "", style.faded(its.colour, 0.18), meta={"name": "Forecast band"}
        ),
        style.line(time, forecast, name, its.colour, hover),
        style.line(*plain, "No change", style.GREY, hover, width=1, dash="dot"),
        style.points(time, actual, "Outcome", style.GREY, hover, size=5),
    ]
    dated = isinstance(own.index, pd.DatetimeIndex)
    x = style.time_axis(own.index) if dated else style.axis("Row")
    return style.figure(traces, x, style.axis("Yield (%)", zeroline=False))


def stability_figure(
    parameter: Parameter, labels: Sequence[str], estimates: Array, x_title: str, drifts: bool
) -> Figure:
    """`estimates` is windows × (value, low, high), with NaN for what a window lacks."""
    values, lows, highs = parameter.unit.scale * estimates.T
    colour, symbol = style.RED if drifts else style.BLUE, style.with_subscripts(parameter.symbol)
    hover = f"%{{x}}<br>{symbol} = %{{y:.4~g}}"
    below, shade = style.packed(values - lows), style.faded(colour, 0.6)
    bars = style.error_bars(highs - values, arrayminus=below, color=shade, width=0)
    sure, middle = np.isfinite(lows), float(np.nanmedian(values))
    bottom, top = _limits(values, lows, highs)
    margin = MARGIN * (top - bottom) or abs(top) or 1.0
    traces = [
        style.line([], np.full(len(labels), middle), "", style.GREY, width=1, dash="dot"),
        style.points([], np.where(sure, values, np.nan), "", colour, hover, size=6)
        | {"error_y": bars, "meta": {"name": "Estimate"}},
        style.points([], np.where(sure, np.nan, values), "", colour, hover, "circle-open", 6)
        | {"meta": {"name": "Without an interval"}},
    ]
    for beyond, edge, mark in (
        (values > top + margin, top + 0.6 * margin, "triangle-up"),
        (values < bottom - margin, bottom - 0.6 * margin, "triangle-down"),
    ):
        text = f"%{{x}}<br>{symbol} = %{{customdata:.4~g}}"
        marks = style.points([], np.where(beyond, edge, np.nan), "", style.GREY, text, mark, 9)
        traces.append(
            marks | {"customdata": style.packed(values), "meta": {"name": "Off the scale"}}
        )
    y = style.axis(with_unit(symbol, parameter.unit), range=[bottom - margin, top + margin])
    title = f"{symbol}, {parameter.meaning}" + (": not stable" if drifts else "")
    heading = {"text": title, "x": 0, "y": 1, "xref": "paper", "yref": "paper", "showarrow": False}
    ticks = LABEL_ROOM // max(map(len, labels))
    return style.figure(
        [trace | {"x": list(labels)} for trace in traces],
        style.axis(x_title, type="category", nticks=min(ticks, 6), tickangle=0, showgrid=False),
        y,
        f"Estimates of {parameter.symbol} over time",
        annotations=[heading | {"xanchor": "left", "yanchor": "bottom", "font": {"size": 12}}],
    )


def _limits(values: Array, lows: Array, highs: Array) -> tuple[float, float]:
    """Most intervals, and every estimate that is not far beyond them."""
    bottom = np.nanquantile(np.fmin(values, lows), 1 - USUAL_SHARE)
    top = np.nanquantile(np.fmax(values, highs), USUAL_SHARE)
    reach = WILD * (top - bottom)
    near = values[(values >= bottom - reach) & (values <= top + reach)]
    return float(near.min(initial=bottom)), float(near.max(initial=top))
