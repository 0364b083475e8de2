"""The Study page's figures. Every one says that it is simulated, so a saved image does too."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from components.figures import style
from components.figures.style import GREY, PALETTE, Figure, Trace
from components.ui.formats import with_unit
from engine.models.parameters import Parameter
from engine.studies.runs import margin

BASIS_POINTS = 10_000
NOMINAL = 0.95
SYMBOLS = ("circle", "diamond", "square")


def ranking_figure(ranking: pd.DataFrame) -> Figure:
    places, traces = np.arange(len(ranking)), []
    for i, score in enumerate(("irmse", "imae")):
        value, stderr = BASIS_POINTS * ranking[[score, f"{score}_stderr"]].to_numpy().T
        colour, rows = PALETTE[i], places + 0.24 * (i - 0.5)
        trace = style.points(value, rows, score.upper(), colour, "%{x:.3g} bp", SYMBOLS[i], 8)
        bars = style.error_bars(margin(stderr, ranking["runs"]), color=colour)
        traces.append(trace | {"error_x": bars, "cliponaxis": False})
    ticks = {"tickvals": places.tolist(), "ticktext": [style.plain(name) for name in ranking.index]}
    routes = style.axis("", range=[len(ranking) - 0.5, -0.5], zeroline=False, **ticks)
    errors = style.axis("Simulated error (bp)", autorange="max", range=[0, None])
    return style.figure(traces, errors, routes)


def maturity_figure(errors: pd.DataFrame) -> Figure:
    hover = "%{x:.2f} y<br>%{y:.3g} bp"
    traces = [
        style.line(errors.index, BASIS_POINTS * errors[route], route, colour, hover)
        for route, colour in zip(errors.columns, PALETTE, strict=False)
    ]
    height = style.axis("Simulated error (bp)", rangemode="tozero")
    return style.figure(traces, style.axis("Maturity (years)"), height)


def _colour(own: pd.DataFrame) -> str:
    return PALETTE[own["colour"].iloc[0] % len(PALETTE)]


def _legend(own: pd.DataFrame) -> dict[str, Any]:
    """A correction shares its estimator's entry, which keeps the legend short."""
    return {"legendgroup": own["method"].iloc[0], "showlegend": not own["corrected"].iloc[0]}


def distribution_figure(rows: pd.DataFrame, parameter: Parameter) -> Figure:
    """`rows` is a sampling study's summary of one parameter, with an `estimator` and a `colour`."""
    scale, lengths = parameter.unit.scale, sorted(set(rows["years"]))
    ends = {"lowerfence": "q05", "q1": "q25", "median": "median", "q3": "q75", "upperfence": "q95"}
    traces: list[Trace] = []
    for name, own in rows.groupby("estimator", sort=False):
        colour = _colour(own)
        box = {key: (scale * own[column]).tolist() for key, column in ends.items()} | {
            "type": "box",
            "name": style.plain(name),
            "x": [lengths.index(years) for years in own["years"]],
            "line": {"color": colour, "width": 1.5},
            "fillcolor": style.faded(colour, 0 if own["corrected"].iloc[0] else 0.45),
            "yhoverformat": ".4g",
        }
        traces.append(box | _legend(own))
    across, truth = [-0.5, len(lengths) - 0.5], scale * rows["truth"].iloc[0]
    traces.append(style.line(across, [truth] * 2, "Truth", GREY, "", 1.5, "dot"))
    title = with_unit(f"Estimate of {style.with_subscripts(parameter.symbol)}", parameter.unit)
    ticks = {"tickvals": list(range(len(lengths))), "ticktext": [f"{n:g}" for n in lengths]}
    return style.figure(
        traces,
        style.axis("Simulated sample (years)", showgrid=False, zeroline=False, **ticks),
        style.axis(title),
        boxmode="group",
    )


def coverage_figure(rows: pd.DataFrame) -> Figure:
    if not rows["intervals"].any():
        return style.blank("No fit gave an interval for this parameter.")
    lengths, count = np.unique(rows["years"]), int(rows["intervals"].max())
    at_most = bdtr(np.arange(count + 1), count, NOMINAL)
    low, high = (100 * at_most.searchsorted(tail) / count for tail in (0.025, 0.975))
    across = np.array([lengths[0] / 1.2, lengths[-1] * 1.2])
    traces = [
        style.band(
            across,
            np.full(2, low),
            np.full(2, high),
            "",
            style.faded(GREY, 0.2),
            meta={"name": "Sampling band of 95% coverage"},
        )
    ]
    for name, own in rows.groupby("estimator", sort=False):
        corrected, hover = int(own["corrected"].iloc[0]), "%{x} y<br>%{y:.0f}%"
        covered, dash = 100 * own["coverage"], style.DASHES[corrected]
        trace = style.line(own["years"], covered, str(name), _colour(own), hover, dash=dash)
        marker = {"symbol": "circle-open" if corrected else "circle", "size": 7}
        traces.append(trace | {"mode": "lines+markers", "marker": marker} | _legend(own))
    span = {"range": np.log10(across).tolist(), "tickvals": lengths.tolist()}
    return style.figure(
        traces,
        style.axis("Simulated sample (years)", type="log", **span),
        style.axis("Coverage (%)", range=[-3, 103]),
    )


def euler_figure(rows: pd.DataFrame) -> Figure:
    """`rows` is an Euler study's table, flat, with each `quantity` by its name."""
    rows = rows[rows["resolved"] | (rows["stderr"] > 0)]
    rows = rows[rows["error"].abs().between(1e-14, style.LARGEST_DRAWN / BASIS_POINTS)]
    if rows.empty:
        return style.blank("Euler's scheme has no error here that rounding does not hide.")
    sizes, traces = BASIS_POINTS * rows["error"].abs(), []
    quantities = rows.groupby("quantity", sort=False)
    for (name, own), colour, symbol in zip(quantities, PALETTE, SYMBOLS, strict=False):
        hover = "Step %{x:.3g} y<br>%{y:.3g} bp"
        trace = style.line(own["dt"], sizes[own.index], str(name), colour, hover, 1.5)
        symbols = [symbol if resolved else f"{symbol}-open" for resolved in own["resolved"]]
        trace |= {"mode": "lines+markers", "marker": {"symbol": symbols, "size": 8}}
        if own["stderr"].any():
            reaches = BASIS_POINTS * margin(own["stderr"])
            trace["error_y"] = style.error_bars(reaches, color=style.faded(colour, 0.6))
        traces.append(trace)
    steps = np.unique(rows["dt"])
    guide = 3 * steps * float((sizes / rows["dt"]).max())  # above the lines, which would hide it
    traces.append(style.line(steps, guide, "Order one", GREY, "", 1.2, "dot"))
    reach = np.log10([min(sizes.min(), guide[0]) / 2, max(sizes.max(), guide[-1]) * 2]).tolist()
    ticks = {"tickvals": steps.tolist(), "ticktext": [f"{dt:.3g}" for dt in steps]}
    return style.figure(
        traces,
        style.axis("Simulation's step (years)", type="log", autorange="reversed", **ticks),
        style.axis("Size of the error (bp)", type="log", range=reach),
    )
