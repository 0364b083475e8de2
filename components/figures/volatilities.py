"""Quoted and fitted volatilities, the map of their gaps, and σ through time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from components.figures import style
from components.figures.style import Figure
from engine.data.volatilities.quotes import CAP, period
from engine.options.fit import OptionFit

MOST_SERIES = len(style.PALETTE)
MOST_LABELLED = 150
LEAST_ERROR = 0.1  # in basis points: rounding is not magnified to fill the colours
VOLATILITY = "Normal volatility (bp)"


def _cells(fit: OptionFit) -> tuple[pd.DataFrame, str, str]:
    """The quotes in basis points, each with its `time` and `series`; and what those two are."""
    cells = 10_000 * fit.table[["market", "model", "error"]]
    strikes, is_cap = fit.quotes.column("strike"), fit.quotes.instrument == CAP
    cells["time"] = fit.quotes.column("maturity" if is_cap else "expiry")
    tenors = np.zeros(len(cells)) if is_cap else fit.quotes.column("tenor")
    has_smile = cells.assign(tenor=tenors).duplicated(["time", "tenor"]).any()
    names = ["" if is_cap else period(tenor) for tenor in tenors]
    if has_smile:
        at = ["ATM" if np.isnan(k) else f"{100 * k:.4g}%" for k in strikes]
        names = [f"{name} {strike}".strip() for name, strike in zip(names, at, strict=True)]
    cells["series"] = [name or "Caps" for name in names]
    cells["label"] = fit.quotes.labels
    order = np.lexsort((cells["time"], np.nan_to_num(strikes, nan=-1) * has_smile, tenors))
    across = "Strike" * bool(has_smile) if is_cap else "Swap tenor"
    return cells.iloc[order], "Maturity" if is_cap else "Expiry", across


def volatility_figure(fit: OptionFit) -> tuple[Figure, str]:
    """With its caption, which says if some series are left out."""
    cells, time, across = _cells(fit)
    if cells["series"].is_unique:  # a diagonal, such as co-terminal swaptions
        cells = cells.assign(series="Quotes").sort_values("time")
    names = cells["series"].unique()
    shown = names[np.unique(np.linspace(0, len(names) - 1, MOST_SERIES).round().astype(int))]
    traces = []
    for name, colour in zip(shown, style.PALETTE, strict=False):
        own = cells[cells["series"] == name]
        both = {"legendgroup": name, "text": own["label"].tolist()}
        model, market = (f"%{{text}}<br>{each} %{{y:.1f}} bp" for each in ("model", "market"))
        traces += [
            style.line(own["time"], own["model"], name, colour, model, 1.5, **both),
            style.points(own["time"], own["market"], "", colour, market, size=6, **both)
            | {"meta": {"name": f"{name}, market"}},
        ]
    text = "Dots are the market's quotes, and lines the model's."
    if len(names) > 1:
        some = f" ({len(shown)} of {len(names)} shown)" * (len(shown) < len(names))
        text += f" A colour is a {across.lower()}{some}."
    return style.figure(traces, style.axis(f"{time} (years)"), style.axis(VOLATILITY)), text


def error_map(fit: OptionFit) -> Figure:
    cells, time, across = _cells(fit)
    errors = cells.pivot_table("error", "time", "series")[cells["series"].unique()]
    reach = max(float(cells["error"].abs().max()), LEAST_ERROR)
    look = {"colorscale": style.DIVERGING, "zmin": -reach, "zmax": reach}
    if errors.size <= MOST_LABELLED:
        look |= {"texttemplate": "%{z:.1f}", "textfont": {"size": 10}}
    x, y = list(errors.columns), [period(years) for years in errors.index]
    hover = "%{y}, %{x}<br>%{z:+.2f} bp"
    return style.figure(
        [style.heatmap(x, y, errors.round(2), "Model − market (bp)", hover, **look)],
        style.axis(across, type="category", showgrid=False),
        style.axis(time, type="category", showgrid=False, autorange="reversed"),
    )


def sigma_figure(
    steps: Sequence[tuple[str, Sequence[float], Sequence[float]]], end: float
) -> Figure:
    """Each of `steps` is a name, the times at which σ changes, and its values."""
    traces = []
    for (name, times, values), colour, dash in zip(
        steps, style.PALETTE, style.DASHES, strict=False
    ):
        years, levels = np.repeat([0, *times, end], 2)[1:-1], 10_000 * np.repeat(values, 2)
        traces.append(
            style.line(years, levels, name, colour, "%{x:.3~r} y<br>%{y:.1f} bp", 2, dash)
        )
    sigma = style.axis("σ (bp a year)", rangemode="tozero")
    return style.figure(traces, style.axis("Years from today"), sigma, showlegend=True)
