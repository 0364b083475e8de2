"""A price's risk, exercise, convergence and profiles, and the martingale test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from components.figures import style
from components.figures.style import Figure, Trace
from engine.arrays import Array
from engine.options.risk import Bucket
from engine.pricing.engines.base import EarlyExercise
from engine.pricing.martingale import MartingaleTest
from engine.simulation.estimates import SampleMean

BAND = style.faded(style.BLUE, 0.18)
LOWER = {"yaxis": "y2", "showlegend": False}


@dataclass(frozen=True, eq=False)
class Plotted:
    """An axis title and its numbers. Rounding below `resolution` is not magnified to fill it."""

    title: str
    values: Array
    resolution: float = 0.0

    def axis(self, **more: Any) -> dict[str, Any]:
        known = self.values[np.isfinite(self.values)]
        if known.size and np.ptp(known) < self.resolution:
            more["range"] = [float(known[0] + side * self.resolution) for side in (-1, 1)]
        return style.axis(self.title, exponentformat="none", separatethousands=True, **more)


def bucket_figure(buckets: Sequence[Bucket], title: str) -> Figure:
    values, margins = np.array([(each.value, each.margin) for each in buckets]).reshape(-1, 2).T
    bars = style.bars([], values, "", style.BLUE, "%{x}<br>%{y:+,.5~r}")
    bars["x"] = [each.label for each in buckets]
    bars |= _error_bars(margins) if margins.any() else {}
    gains = style.axis("Change in price", exponentformat="none", separatethousands=True)
    return style.figure([bars], style.axis(title, type="category", showgrid=False), gains)


def exercise_figure(early: EarlyExercise) -> Figure:
    sides = (early.by_holder, "holder", style.GREEN), (early.by_issuer, "issuer", style.ORANGE)
    traces = [
        style.bars(early.times, 100 * chances, f"By the {side}", colour, "%{x:.4~r} y<br>%{y:.1f}%")
        for chances, side, colour in sides
        if chances.any()
    ]
    if not traces:
        return style.blank("It never pays to exercise.")
    years = style.axis("Exercise date (years)", showgrid=False)
    return style.figure(traces, years, style.axis("Probability (%)"), barmode="stack")


def convergence_figure(trace: Sequence[SampleMean], exact: float | None, size: float) -> Figure:
    paths, values, margins = np.array([(e.paths, e.value, e.margin) for e in trace]).T
    hover = "%{x:,} paths<br>%{y:,.6~r}"
    traces = [
        style.band(paths, values - margins, values + margins, "95% interval", BAND),
        style.line(paths, values, "Monte Carlo", style.BLUE, hover),
    ]
    if len(trace) == 1:
        traces[1] |= {"mode": "markers"} | _error_bars(margins)
    if exact is not None:
        level = np.full_like(paths, exact)
        traces.append(style.line(paths, level, "Formula or grid", style.ORANGE, hover, dash="dash"))
    resolution = 1e-6 * abs(values[-1]) + 1e-9 * size
    shown = Plotted("Price", np.append(values - margins, values + margins), float(resolution))
    paths_axis = style.axis("Paths", type="log", dtick=1, tickformat=",d")
    return style.figure(traces, paths_axis, shown.axis(zeroline=False))


def profile_figure(
    x: Plotted, prices: Plotted, lower: Plotted, own: float, margins: Array | None = None
) -> Figure:
    """The price above and another quantity below. `own` is where the instrument itself lies."""
    at = f"{x.title} %{{x:.4~r}}<br>"
    price_hover, lower_hover = at + "Price %{y:,.6~r}", f"{at}{lower.title} %{{y:,.4~r}}"
    nearest = [int(np.abs(x.values - own).argmin())]
    here = x.values[nearest]
    traces = [
        style.line(x.values, prices.values, "", style.BLUE, price_hover),
        style.line(x.values, lower.values, "", style.GREEN, lower_hover) | LOWER,
        style.points(here, prices.values[nearest], "As priced", style.ORANGE, price_hover, size=9),
        style.points(here, lower.values[nearest], "As priced", style.ORANGE, lower_hover, size=9)
        | LOWER,
    ]
    if margins is not None and margins.any():
        low, high = prices.values - margins, prices.values + margins
        traces.insert(0, style.band(x.values, low, high, "95% interval", BAND))
    title = f"{prices.title} against {x.title.partition(' (')[0].lower()}"
    return _stacked(traces, x, prices, lower, title)


def martingale_figure(test: MartingaleTest) -> Figure:
    years = Plotted("Maturity (years)", test.maturities)
    gaps, low, high = (10_000 * test.yield_gaps(p) for p in (test.means, test.upper, test.lower))
    shown = np.concatenate([[0], gaps, low, high])
    # A mean that may fall to zero has no limit as a yield.
    high = np.minimum(high, shown[np.isfinite(shown)].max())
    hover, gap_hover = "%{x:.3~f} y<br>%{y:.5f}", "%{x:.3~f} y<br>paths − curve %{y:.2f} bp"
    below = {"yaxis": "y2"}
    traces = [
        style.line(years.values, test.bond_prices, "Bond price", style.ORANGE, hover),
        style.points(years.values, test.means, "Mean discount factor", style.BLUE, hover),
        style.band(years.values, low, high, "Sampling error", BAND) | below,
        style.points(years.values, gaps, "", style.BLUE, gap_hover, size=5) | LOWER,
    ]
    if test.passed is False:
        outside = ~test.table["within_limits"].to_numpy()
        marks = years.values[outside], gaps[outside], "Outside", style.RED, gap_hover, "x", 9
        traces.append(style.points(*marks) | below)
    upper = Plotted("Discount factor", test.bond_prices)
    return _stacked(
        traces, years, upper, Plotted("Yield gap (bp)", shown, 0.01), rangemode="tozero"
    )


def _error_bars(margins: Array) -> Trace:
    return {"error_y": style.error_bars(margins)}


def _stacked(
    traces: list[Trace], x: Plotted, upper: Plotted, lower: Plotted, title: str = "", **more: Any
) -> Figure:
    return style.figure(
        traces,
        x.axis(anchor="y2", zeroline=False),
        upper.axis(domain=[0.5, 1]),
        title,
        yaxis2=lower.axis(domain=[0, 0.42], nticks=5, **more),
        showlegend=True,
    )
