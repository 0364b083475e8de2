"""Model yield curves against the market's, and the correlations between tenors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from components.figures import style
from components.figures.style import Figure, Trace
from engine.arrays import Array

HOVER = "%{x:.3~f} y<br>%{y:.3f}%"


@dataclass(frozen=True)
class ModelCurve:
    """Yields on the figure's grid of maturities, and at the market's tenors."""

    name: str
    smooth: Array
    at_tenors: Array


@dataclass(frozen=True)
class SubModelCurves:
    """One currency. Its first model curve is the sliders' own, and has its errors drawn."""

    name: str
    tenors: Array
    quotes: Array
    curves: Sequence[ModelCurve]

    @property
    def errors(self) -> Array:
        """Model − market, in basis points."""
        return 10_000 * (self.curves[0].at_tenors - self.quotes) if self.curves else self.quotes


def maturity_grid(longest: float) -> Array:
    """Denser at the short end, where curves bend most."""
    return longest * np.linspace(0, 1, 81) ** 1.5


def curves_figure(grid: Array, parts: Sequence[SubModelCurves]) -> Figure:
    traces: list[Trace] = []
    for part, colour in zip(parts, style.PALETTE, strict=False):
        traces += _submodel(grid, part, colour, alone=len(parts) == 1)
    x = style.axis("Maturity (years)", range=[0, 1.02 * grid[-1]])
    yields = [100 * each for p in parts for each in (p.quotes, *(c.smooth for c in p.curves))]
    y = style.axis("Yield (%)", range=style.steady(*yields))
    if not any(part.quotes.size for part in parts):
        return style.figure(traces, x, y)
    errors = style.steady([0], *(part.errors for part in parts))
    return style.figure(
        traces,
        x | {"anchor": "y2"},
        y | {"domain": [0.3, 1], "zeroline": False},
        yaxis2=style.axis("Error (bp)", domain=[0, 0.23], nticks=4, range=errors),
    )


def _submodel(grid: Array, part: SubModelCurves, colour: str, alone: bool) -> list[Trace]:
    prefix = "" if alone else f"{part.name}: "
    others = (style.ORANGE, style.GREEN, style.PINK) if alone else (colour,) * 3
    looks = zip((colour, *others), style.DASHES, strict=False)
    traces = [
        style.line(grid, 100 * curve.smooth, prefix + curve.name, shade, HOVER, dash=dash)
        for curve, (shade, dash) in zip(part.curves, looks, strict=False)
    ]
    if not part.quotes.size:
        return traces
    shade = style.GREY if alone else colour
    traces.append(style.points(part.tenors, 100 * part.quotes, f"{prefix}Market", shade, HOVER))
    errors = part.errors
    stems = np.column_stack([0 * errors, errors, np.nan * errors]).ravel()
    lower = {"yaxis": "y2", "showlegend": False}
    hover = "%{x:.3~f} y<br>model − market %{y:.1f} bp"
    return [
        *traces,
        style.line(np.repeat(part.tenors, 3), stems, "", style.faded(colour, 0.6)) | lower,
        style.points(
            part.tenors,
            errors,
            part.name,
            colour,
            hover,
            size=5,
            meta={"name": f"{prefix}Model − market"},
        )
        | lower,
    ]


def correlations_figure(labels: Sequence[str], correlations: Array) -> Figure:
    lowest = min(float(np.nanmin(correlations, initial=1.0)), 0.9)
    surface = style.heatmap(
        list(labels),
        list(labels),
        correlations,
        "Correlation",
        "%{x} with %{y}<br>%{z:.3f}",
        zmin=lowest,
        zmax=1,
        # Pale enough for the figures to be read on it.
        colorscale=[[0, style.faded(style.BLUE, 0.04)], [1, style.faded(style.BLUE, 0.6)]],
        texttemplate="%{z:.2f}",
        xgap=1,
        ygap=1,
    )
    tenor = style.axis("Tenor", type="category", showgrid=False)
    return style.figure([surface], tenor, tenor)
