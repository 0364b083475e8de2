"""The panel in its window: history, curves, gaps, principal components and the clean table."""

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.figures.gaps import breaks, gaps_figure
from components.figures.history import history_figure, snapshots_figure
from components.figures.principal_components import loadings_figure, shares_figure
from components.figures.style import Figure, blank
from components.pages.data.exports import CLEAN
from components.pages.data.inspected import PANEL_KEYS, in_place_of_results, inspected_panel
from components.server.channels import Channel, Request
from components.state.sources import Source
from components.ui.formats import number, percent
from components.ui.widgets import caption, card, graph, notes, plot_card, statistic, table
from engine import InputError
from engine.data import RatePanel
from engine.statistics.principal_components import principal_components

END_ROWS = 4


def view(request: Request) -> dict[str, object]:
    try:
        source, panel = inspected_panel(request.state)
    except InputError as error:
        return {"overview": in_place_of_results(request, error), "details": []}
    history = history_figure(panel.rates, panel.dt or 1)
    hint = "Click a tenor in the legend to hide it, or twice to see it alone."
    plots = [
        plot_card("History by tenor", "history-figure", history, hint * (len(panel.tenors) > 1)),
        plot_card("Curves through time", "snapshots-figure", *_curves(panel)),
    ]
    return {
        "overview": [_summary(source, panel), html.Div(plots, className="panels"), _gaps(panel)],
        "details": [card("Principal components", *_components(panel)), _clean(panel)],
    }


def _day(label: object) -> str:
    return f"{label:%Y-%m-%d}" if isinstance(label, pd.Timestamp) else f"{label:.10g}"


def _summary(source: Source, panel: RatePanel) -> Component:
    rates, values = panel.rates, panel.rates.to_numpy()
    first, last = rates.index[[0, -1]]
    if isinstance(first, pd.Timestamp):
        extent = [("Dates", f"{len(rates):,}"), ("From", _day(first)), ("To", _day(last))]
    else:
        extent = [("Rows", f"{len(rates):,}"), ("Time step", number(panel.dt, 3, "y"))]
    entries = [
        *extent,
        ("Series", str(rates.shape[1])),
        ("Lowest", percent(np.nanmin(values), 4)),
        ("Highest", percent(np.nanmax(values), 4)),
    ]
    about = html.Span([html.Strong(source.title()), source.credit()])
    return html.Div(
        [html.Dl([statistic(*entry) for entry in entries]), html.Div(about, className="status")],
        className="summary card",
    )


def _curves(panel: RatePanel) -> tuple[Figure, str]:
    known = np.isfinite(panel.tenors)
    curves = panel.rates.loc[:, known].dropna(thresh=2)
    if curves.empty:
        return blank("A curve needs rates of at least two known tenors on one date."), ""
    text = "The curve on evenly spread dates, from the first in blue to the last in orange."
    return snapshots_figure(curves, panel.tenors[known]), text


def _gaps(panel: RatePanel) -> Component:
    rates, index = panel.rates, panel.rates.index
    findings = []
    if missing := int(rates.isna().to_numpy().sum()):
        findings.append(f"Missing rates: {missing:,} of {rates.size:,}.")
    if isinstance(index, pd.DatetimeIndex) and (starts := breaks(index)).size:
        longest = starts[np.argmax(index[starts + 1] - index[starts])]
        findings.append(
            f"Breaks in the dates: {starts.size:,}, the longest between {_day(index[longest])} "
            f"and {_day(index[longest + 1])}."
        )
    if not findings:
        return card(
            "Gaps", html.P("None: every row is complete, and the rows follow without a break.")
        )
    key = "Blue is complete; the deeper the orange, the more is missing."
    figure = gaps_figure(rates, panel.dt or 1)
    return plot_card("Gaps", "gaps-figure", figure, " ".join([key, *findings]))


def _components(panel: RatePanel) -> list[Component]:
    try:
        found = principal_components(panel)
    except InputError as error:
        return [caption(str(error))]
    plots = [graph(shares_figure(found)), graph(loadings_figure(found))]
    text = (
        f"From {found.observations:,} changes. A flat component moves the whole curve, one that "
        "changes sign once tilts it, and one that does so twice bends it."
    )
    remarks = [notes(found.notes)] if found.notes else []
    return [html.P(found.verdict), html.Div(plots, className="pair"), caption(text), *remarks]


def _clean(panel: RatePanel) -> Component:
    def rows(rates: pd.DataFrame) -> list[list[str]]:
        return [
            [_day(label), *(number(100 * rate) for rate in row)]
            for label, row in zip(rates.index, rates.to_numpy(), strict=True)
        ]

    rates = panel.rates
    headers = [
        {"M": "Date", "f": "Time (years)"}.get(rates.index.dtype.kind, "Step"),
        *map(str, rates.columns),
    ]
    if len(rates) > 2 * END_ROWS + 1:
        shown = [*rows(rates.head(END_ROWS)), ["⋮"] * len(headers), *rows(rates.tail(END_ROWS))]
    else:
        shown = rows(rates)
    text = "In percent, as the models get it. The download has every row of the window, unrounded."
    return card(
        "Clean panel",
        table("Clean panel", headers, shown),
        caption(text),
        tools=CLEAN.link("Download CSV"),
        class_name="unbroken",
    )


CHANNEL = Channel("overview", PANEL_KEYS, view, ["overview", "details"])
