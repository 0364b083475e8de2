"""The Workbench's model, refitted window by window."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.background.jobs import job
from components.figures.comparison import stability_figure
from components.pages.compare import fields, pieces
from components.server.downloads import Download
from components.state.fields import State, under_keys
from components.state.keys import FIT_KEYS
from components.state.selection import METHOD, held, select
from components.ui.formats import MISSING, interval, number, with_unit
from components.ui.widgets import Content, caption, card, graph, notation, notes, table
from engine.calibration.estimators.registry import ESTIMATORS
from engine.calibration.parameters.parameter_map import parameters
from engine.models.parameters import Parameter, Role
from engine.progress import Progress
from engine.studies.stability import ROLLING, Stability, compare_windows, plan_windows
from engine.studies.stability_verdict import Window


def _asked(state: State) -> dict[str, Any]:
    """The arguments that the plan and the run share."""
    chosen, by = select(state), fields.BY.read(state) if fields.BY.key in state else None
    years = fields.YEARS.given(state) if by in (None, ROLLING) else None
    data = {"Model": chosen.model_class, "panel": chosen.panel, "euro": chosen.euro}
    return {**data, "by": by, "years": years, "method": _method(state)}


def _method(state: State) -> str | None:
    """A point on the Workbench's frontier is a choice for one sample, so it does not carry over."""
    chosen = METHOD.read(state)
    return chosen if METHOD.key in state and not ESTIMATORS[chosen].needs_tradeoff else None


def _plan(state: State) -> bool:
    options: Any = select(state).options(state)
    with under_keys(by=fields.BY.key, years=fields.YEARS.key):
        plan_windows(**_asked(state), options=options)
    return True


_KEYS = (*FIT_KEYS, fields.BY.key, fields.YEARS.key)


@job("compare-windows", "Refitting each window", _KEYS, _plan, long=True)
def result(state: State, progress: Progress) -> Stability:
    options = select(state).options(state)
    return compare_windows(**_asked(state), hold=held(state), progress=progress, **options)


CSV = Download("stability.csv", lambda state: pieces.table_csv(result(state).table, state))


def show(state: State) -> list[Component]:
    found = result(state)
    fitted = [window for window in found.windows if window.fit]
    failed = {window.label: window.reason for window in found.windows if not window.fit}
    declared = _estimated(found)
    remarks = list(found.notes)
    if holds := held(state):
        remarks.append(f"Held in every window, as on the Workbench: {', '.join(holds)}.")
    title = f"Is {found.candidate.name} stable over time?"
    return [
        pieces.verdict_card(title, found.verdict, state, with_euro=False),
        *([_plots(found, declared)] if fitted else []),
        card(
            "Windows",
            *([notes(remarks)] if remarks else []),
            *(_table(state, found, fitted, declared) if fitted else []),
            *pieces.failures_table("Not fitted", failed),
            tools=CSV.link("Download CSV"),
        ),
    ]


def _estimated(found: Stability) -> list[Parameter]:
    """A history alone says nothing of the price of risk, which would show as a row of zeros."""
    with_curves = found.candidate.estimator.uses_curves
    return [p for p in parameters(found.candidate.Model) if with_curves or p.role is not Role.RISK]


def _estimate(window: Window, parameter: Parameter) -> tuple[float, float, float]:
    value = getattr(window.fit.model, parameter.name) if window.fit else np.nan
    low, high = window.intervals.get(parameter.name, (np.nan, np.nan))
    return value, low, high


def _plots(found: Stability, declared: Sequence[Parameter]) -> Component:
    labels = [window.label.rpartition(" to ")[2] for window in found.windows]
    x_title, plots = "End of the window" if found.by == ROLLING else "", []
    for p in declared:
        estimates = np.array([_estimate(window, p) for window in found.windows])
        figure = stability_figure(p, labels, estimates, x_title, p.name in found.drifting)
        plots.append(graph(figure))
    text = (
        "Each dot is a window's estimate, with its 95% interval; the dotted line is their median. "
        "An open dot has no interval: that parameter is held, or not identified there. "
        "A triangle is an estimate off the scale."
    )
    return card("Estimates by window", html.Div(plots, className="pair low"), caption(text))


def _table(
    state: State, found: Stability, windows: Sequence[Window], declared: Sequence[Parameter]
) -> list[Component]:
    rows: list[Sequence[Content]] = [
        [
            pieces.workbench_link(window.label, state, found.candidate, window.index, "hold"),
            *pieces.grades(fit),
            f"{len(fit.history):,}",
            MISSING if fit.rmse is None else number(10_000 * fit.rmse, 3),
            *(_cell(window, p) for p in declared),
        ]
        for window in windows
        if (fit := window.fit)
    ]
    symbols = [notation(with_unit(p.symbol, p.unit)) for p in declared]
    text = "Under each estimate is its 95% interval. Click a window to open it on the Workbench."
    headers: list[Content] = ["Window", *pieces.GRADE_HEADERS, "Dates", "Curve RMSE (bp)", *symbols]
    return [table("Windows", headers, rows), caption(text)]


def _cell(window: Window, parameter: Parameter) -> Content:
    value, low, high = (parameter.unit.scale * each for each in _estimate(window, parameter))
    return [number(value), html.Div(interval(low, high), className="caption")]
