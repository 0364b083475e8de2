"""What the three studies show alike."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.background.jobs import Job
from components.server.downloads import csv_text
from components.state.fields import State
from components.state.fitting import Current
from components.ui.answer import finding
from components.ui.controls import page_link
from components.ui.data_controls import model_menu
from components.ui.formats import MISSING, number, quantity
from components.ui.widgets import caption, card, notation, notes, notice
from engine.calibration.inputs.sample import span
from engine.models.base import DeclaredModel
from engine.progress import Progress
from engine.studies.runs import margin

NO_BREAK = "\N{NO-BREAK SPACE}"
NO_RUN = "No run could be fitted."
SOURCE = "simulated; decimals and years"

Result = TypeVar("Result", covariant=True)


class Study(Protocol[Result]):
    def run(self, progress: Progress) -> Result: ...


def study_job(
    name: str,
    title: str,
    keys: Sequence[str],
    design: Callable[[State], Study[Result]],
    is_slow: Callable[[State], bool] | None = None,
) -> Job[Result]:
    """Designing a study checks its limits, so one that is too large never starts."""
    plan = is_slow or (lambda state: bool(design(state)))
    return Job(
        name, title, keys, plan, lambda state, progress: design(state).run(progress), long=True
    )


def model_controls(state: State) -> list[Component]:
    return [model_menu(state), page_link("Set its parameters on the Workbench", "")]


def described(model: DeclaredModel) -> str:
    pairs = (f"{p.symbol} = {quantity(getattr(model, p.name), p.unit)}" for p in model.parameters())
    return ", ".join(pair.replace(" ", NO_BREAK) for pair in pairs)


def workbench_model(now: Current) -> str:
    """The model, its values, and where they come from."""
    origin = "as set on the Workbench, without data."
    if now.refused:
        origin = f"which are not estimates, as the chosen data cannot be fitted: {now.failure}"
    if now.fit and now.selection:
        moved = ", then moved on the Workbench" if now.left_fit else ""
        source = now.selection.source
        dates = span(now.fit.history.index)
        origin = f"as fitted to {source.title()} ({dates}){moved}. {source.credit()}".rstrip()
    return f"{now.model.name} with {described(now.model.base)}, {origin}"


def heading(answer: str, about: str) -> Component:
    """The study's answer, which is not of market data, and what it is of."""
    source = caption([html.Strong("Simulated data. "), *notation(about)])
    return html.Div([finding(answer), source], className="card")


def with_margin(value: float, stderr: float, runs: float = math.inf) -> str:
    """A simulated number and half the width of its 95% interval."""
    if number(value) == MISSING or not stderr > 0:
        return number(value, 3)
    return f"{number(value, 3)} ± {number(float(margin(stderr, runs)), 2)}"


def remarks(failures: Sequence[str], sentences: Sequence[str]) -> list[Component]:
    warnings = [notice(notation(sentence), "warning") for sentence in failures]
    return [card("Notes", *warnings, notes(sentences))] if warnings or sentences else []


def frame_csv(frame: pd.DataFrame) -> str:
    """The source is in every row, so that a copied row still says that it is not market data."""
    flat = frame.reset_index(drop=frame.index.names == [None]).assign(source=SOURCE)
    return csv_text([list(flat.columns), *flat.itertuples(index=False)])
