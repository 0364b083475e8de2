"""Models and methods side by side."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.background.jobs import job
from components.figures.comparison import MOST_LINES, overlay_figure, tenor_errors_figure
from components.figures.curves import maturity_grid
from components.pages.compare import fields, pieces
from components.pages.compare.pieces import TALL
from components.server.downloads import Download
from components.state.fields import State, under_keys
from components.ui.date_controls import DATE, date_slider, row_on
from components.ui.formats import MISSING, number, quantity
from components.ui.widgets import (
    Content,
    caption,
    card,
    fold,
    graph,
    notes,
    plot_card,
    symbol_with,
    table,
)
from engine.calibration.fit import Fit
from engine.calibration.inputs.sample import row_name
from engine.calibration.parameters.parameter_map import parameters
from engine.progress import Progress
from engine.studies.comparison import Comparison, compare_models, plan_comparison
from engine.studies.comparison_verdict import Row

SOLVED = "†"


def _plan(state: State) -> bool:
    asked = fields.lineup(state)
    with under_keys(models=fields.MODELS.key):
        plan_comparison(*asked)
    return True


@job("compare-models", "Comparing models", fields.LINEUP_KEYS, _plan, long=True)
def _job(state: State, progress: Progress) -> Comparison:
    asked = fields.lineup(state)
    return compare_models(asked.panel, progress=progress, **asked.keywords)


def result(state: State) -> Comparison:
    return _job(fields.with_lineup_named(state))


CSV = Download("models.csv", lambda state: pieces.table_csv(result(state).table, state))


def show(state: State) -> list[Component]:
    DATE.read(state)  # a bad one is reported before the long run
    found = result(state)
    fits = [(row, row.fit) for row in found.rows if row.fit]
    failed = {row.candidate.name: row.reason for row in found.rows if not row.fit}
    remarks = [[f"{row.candidate.name}: {note}" for note in fit.notes] for row, fit in fits]
    on_best, on_others = list(chain(*remarks[:1])), list(chain(*remarks[1:]))
    return [
        pieces.verdict_card("Which model fits best?", found.verdict, state, with_euro=True),
        *([] if found.market is None else [_curves(found, found.market, state)]),
        card(
            "Models and methods",
            *(_ranking(state, found, fits) if fits else []),
            *pieces.failures_table("Not fitted", failed),
            tools=CSV.link("Download CSV"),
        ),
        card(
            "Notes",
            notes([*found.notes, *on_best]),
            *([fold("Notes on the other fits", notes(on_others))] if on_others else []),
            fold("How the data were read", notes(fields.lineup(state).panel.notes)),
        ),
    ]


def _ranking(state: State, found: Comparison, fits: Sequence[tuple[Row, Fit]]) -> list[Component]:
    bases = list(dict.fromkeys(row.basis for row, _ in fits if row.basis))
    letters = {basis: chr(ord("A") + i) for i, basis in enumerate(bases)} if bases[1:] else {}
    rows: list[Sequence[Content]] = []
    for row, fit in fits:
        candidate, letter = row.candidate, letters.get(row.basis, "")
        link = pieces.workbench_link(candidate.name, state, candidate, found.panel.rates.index)
        error = number(None if row.rmse is None else 10_000 * row.rmse, 3)
        rows.append(
            [
                [link, _estimates(fit)],
                *pieces.grades(fit),
                f"{SOLVED} {error}" if candidate.solves_factors else error,
                f"{_tenths(fit.loglik)} {letter}".rstrip(),
                _ranked(fit.aic, row.aic_rank, letter),
                _ranked(fit.bic, row.bic_rank, letter),
            ]
        )
    key = [
        "Click a name to open that fit, or a grade for its reasons. A lower AIC or BIC is better."
    ]
    if any(row.aic_rank for row, _ in fits):
        key.append("Ranks are in brackets.")
    if any(row.candidate.solves_factors for row, _ in fits):
        key.append(f"{SOLVED} Factors are solved from each date's curve, which is an advantage.")
    key += [f"{letter}: the likelihood of {basis}." for basis, letter in letters.items()]
    headers = [
        "Fit and estimates",
        *pieces.GRADE_HEADERS,
        "Curve RMSE (bp)",
        "Log-likelihood",
        "AIC",
        "BIC",
    ]
    return [table("Models and methods", headers, rows), caption(" ".join(key))]


def _estimates(fit: Fit) -> Component:
    entries = []
    for p in parameters(type(fit.model)):
        value = quantity(getattr(fit.model, p.name), p.unit)
        entries.append(html.Span(symbol_with(p.symbol, value), title=p.meaning))
    return html.Div(entries, className="caption estimates")


def _tenths(value: float | None) -> str:
    """Likelihoods matter by their differences, so they keep one decimal whatever their size."""
    if value is None or not np.isfinite(value):
        return MISSING
    return number(value, len(f"{abs(value):.0f}") + 1)


def _ranked(value: float | None, rank: int | None, letter: str) -> Content:
    text = _tenths(value) + (f" ({letter}{rank})" if rank else "")
    return html.Strong(text) if rank == 1 else text


def _curves(found: Comparison, market: pd.DataFrame, state: State) -> Component:
    dates = market.index
    place = row_on(DATE.read(state), dates)
    tenors = found.panel.tenors[found.panel.rates.columns.get_indexer(market.columns)]
    grid = maturity_grid(tenors.max())
    curves, errors = {}, {}
    for row in found.rows[:MOST_LINES]:
        if row.fit and row.by_tenor is not None:
            factors = row.fit.factors.loc[dates[[place]]].to_numpy()
            curves[row.candidate.name] = row.fit.model.yields_at(grid, factors)[0]
            errors[row.candidate.name] = row.by_tenor
    looks = pieces.looks([row.candidate for row in found.rows[:MOST_LINES]])
    more = sum(row.rmse is not None for row in found.rows) > MOST_LINES
    overlay = overlay_figure(grid, curves, tenors, market.to_numpy()[place], looks)
    text = f"Each fit's curve on {row_name(dates, place)}, against the market's dots."
    by_tenor = tenor_errors_figure(list(market.columns), errors, looks)
    reading = "Over all dates. Lower is better."
    panels = [
        card(
            "Fitted and market yield curves",
            graph(overlay, id="overlay-figure"),
            html.Div(date_slider(dates, state), className="panel-controls"),
            caption(text + (f" The best {MOST_LINES} are drawn." if more else "")),
            class_name=TALL,
        ),
        plot_card("Curve RMSE by tenor", "tenors-figure", by_tenor, reading, class_name=TALL),
    ]
    return html.Div(panels, className="panels")
