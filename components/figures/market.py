"""One day's curve: its rates, its discount factors, and what matching it adds to a model."""

import numpy as np

from components.figures import style
from components.figures.style import Figure, Trace
from engine.arrays import Array
from engine.calibration.curve_fit import CurveFit
from engine.curves.base import QuotedCurve, YieldCurve
from engine.curves.smith_wilson import SmithWilsonCurve
from engine.data.rates.conventions import DISCOUNT_FACTOR

RATE = "%{x:.3~f} y<br>%{y:.3f}%"
FACTOR = "%{x:.3~f} y<br>%{y:.6f}"
PAST_THE_QUOTES = 1.15
CONVERGENCE_YEARS = 60  # after the last liquid point, by which Smith–Wilson has long settled


def maturities(curve: YieldCurve, quoted: QuotedCurve) -> Array:
    """Densest at the short end, where the quotes are, and a little past the last of them."""
    end = PAST_THE_QUOTES * quoted.tenors[-1]
    if isinstance(curve, SmithWilsonCurve):
        end = max(quoted.tenors[-1], curve.tenors[-1] + CONVERGENCE_YEARS)
    return np.union1d(end * np.linspace(0, 1, 500) ** 2, quoted.tenors[:500])


def rates_figure(curve: YieldCurve, quoted: QuotedCurve) -> Figure:
    tau, tenors = maturities(curve, quoted), np.array(quoted.tenors)
    factors = quoted.convention == DISCOUNT_FACTOR
    quotes = quoted.yields(tenors) if factors else np.array(quoted.quotes)
    traces = [
        style.line(tau, 100 * curve.forwards(tau), "Forward", style.ORANGE, RATE, 1.4),
        style.line(tau, 100 * curve.yields(tau), "Zero", style.BLUE, RATE, 2.4),
        _dots(tenors, 100 * quotes, "Quotes, as zero yields" if factors else "Quotes", RATE),
    ]
    return _by_maturity(traces, "Rate (%)", curve, tau)


def discount_figure(curve: YieldCurve, quoted: QuotedCurve) -> Figure:
    tau, tenors = maturities(curve, quoted), np.array(quoted.tenors)
    traces = [
        style.line(tau, curve.discount(tau), "Discount factor", style.BLUE, FACTOR, 2.4),
        _dots(tenors, quoted.discount(tenors), "From the quotes", FACTOR),
    ]
    return _by_maturity(traces, "Price of 1", curve, tau)


def shift_figure(times: Array, market: Array, own: Array, name: str) -> Figure:
    """Of the market's forward rates and the unmatched model's."""
    shaded = {"fill": "tozeroy", "fillcolor": style.faded(style.GREEN, 0.14)}
    traces = [
        style.line(times, 100 * market, "Market forward", style.ORANGE, RATE, 1.4),
        style.line(times, 100 * own, f"{name} forward", style.PINK, RATE, 1.6, "dash"),
        style.line(times, 100 * (market - own), "φ(t), the gap", style.GREEN, RATE, 2.2) | shaded,
    ]
    return style.figure(
        traces,
        style.axis("Time (years)"),
        style.axis("Rate (%)"),
        title="The shift that matches the market curve",
    )


def drift_figure(dates: Array, drift: Array, name: str) -> Figure:
    """`drift` holds from each date to the next."""
    x, y = dates.repeat(2)[1:-1], 100 * drift.repeat(2)
    trace = style.line(x, y, name, style.GREEN, f"{RATE} a year")
    rate = style.axis(f"{name} (% a year)", rangemode="tozero")
    return style.figure(
        [trace],
        style.axis("Time (years)"),
        rate,
        showlegend=False,
        title=f"The drift {name} implied by the market curve",
    )


def curve_fit_figure(fit: CurveFit) -> Figure:
    tau = fit.tenors[-1] * np.linspace(0, 1, 120) ** 2
    traces = [
        style.line(tau, 100 * fit.model.yields(tau), fit.model.title, style.PINK, RATE, 2.2),
        _dots(fit.tenors, 100 * fit.table["market"].to_numpy(), "Market", RATE),
    ]
    return style.figure(
        traces,
        style.axis("Maturity (years)"),
        style.axis("Zero yield (%)"),
        title=f"{fit.model.title} fitted to one curve",
    )


def _dots(tenors: Array, values: Array, name: str, hover: str) -> Trace:
    return style.points(tenors, values, name, style.GREY, hover, size=7 if len(tenors) < 45 else 4)


def _by_maturity(traces: list[Trace], title: str, curve: YieldCurve, tau: Array) -> Figure:
    """The maturities past the last quote that the curve follows are shaded."""
    beyond = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    beyond |= {"x0": curve.tenors[-1], "x1": float(tau[-1]), "line": {"width": 0}}
    x = style.axis("Maturity (years)", range=[-0.01 * float(tau[-1]), float(tau[-1])])
    shade = beyond | {"fillcolor": style.faded(style.GREY, 0.12)}
    return style.figure(traces, x, style.axis(title), shapes=[shade])
