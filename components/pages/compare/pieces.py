"""What the three comparisons show alike."""

from collections.abc import Mapping, Sequence

import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.figures.comparison import Look, look
from components.manual.glossary import term
from components.pages.compare.fields import workbench_changes
from components.server.downloads import csv_text
from components.state.fields import State
from components.state.selection import FROM, TO, select
from components.ui.answer import finding
from components.ui.controls import page_link
from components.ui.data_warnings import data_warnings
from components.ui.verdict import grade_mark
from components.ui.widgets import caption, card, fold, notation, notes, table
from engine.calibration.estimators.registry import METHODS
from engine.calibration.fit import Fit
from engine.calibration.inference.verdict import USES
from engine.calibration.inputs.sample import span
from engine.models.registry import MODELS
from engine.studies.candidates import Candidate

TALL = "panel tall"
GRADE_HEADERS = [f"For {use}" for use in USES]


def verdict_card(title: str, sentences: Sequence[str], state: State, with_euro: bool) -> Component:
    chosen = select(state, with_euro)
    data = f"Data: {chosen.source.title()} ({span(chosen.panel.rates.index)})."
    lines = [data, chosen.source.credit()]
    if euro := chosen.euro_source:
        lines += [f"Euro data: {euro.title()}.", euro.credit()]
    first, *rest = sentences
    more = [fold("More findings", notes(rest))] if rest else []
    body = html.Div([finding(first), *more], id="verdict", className="stack")
    return card(title, *data_warnings(chosen), body, caption(" ".join(filter(None, lines))))


def workbench_link(
    label: str, state: State, candidate: Candidate, index: "pd.Index[int]", *keep: str
) -> Component | str:
    """Opens the fit to the dates in `index`. The Workbench cannot cut a series without dates."""
    changes = workbench_changes(state, candidate.Model.key, candidate.method, keep)
    if len(index) != len(select(state).panel.rates):
        if not isinstance(index, pd.DatetimeIndex):
            return label
        changes |= {FROM.key: f"{index[0]:%Y-%m-%d}", TO.key: f"{index[-1]:%Y-%m-%d}"}
    return page_link(label, "", changes)


def grades(fit: Fit) -> list[Component]:
    """A cell under each of GRADE_HEADERS, which shows its reasons."""
    return [
        term(grade_mark(found.grade), "\n".join(found.reasons))
        for found in (fit.verdict[use] for use in USES)
    ]


def failures_table(header: str, reasons: Mapping[str, str]) -> list[Component]:
    rows = [(name, notation(reason)) for name, reason in reasons.items()]
    return [table(header, [header, "Reason"], rows, text_columns=2)] if rows else []


def looks(candidates: Sequence[Candidate]) -> dict[str, Look]:
    """By name: a colour for each model, and a dash for each method."""
    models = [Model for Model in MODELS.values() if any(c.Model is Model for c in candidates)]
    methods = [method for method in METHODS if any(c.method == method for c in candidates)]
    return {c.name: look(models.index(c.Model), methods.index(c.method)) for c in candidates}


def table_csv(frame: pd.DataFrame, state: State) -> str:
    """The data's name goes with every line, so that simulated data say so in the file too."""
    named = frame.assign(data=select(state).source.title())
    return csv_text([list(named.columns), *named.itertuples(index=False)])
