"""Exact against Euler, for the Workbench's model."""

from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.figures.study import euler_figure
from components.pages.study import common
from components.pages.study import fields as f
from components.server.downloads import Download
from components.state.fields import State, under_keys
from components.state.fitting import current
from components.state.keys import MODEL_KEYS
from components.ui.controls import text_box
from components.ui.formats import duration, number, percent
from components.ui.widgets import caption, card, plot_card, row, statistic, table
from engine.data.words import counted
from engine.studies.euler_study import BOND, DEVIATION, MEAN, EulerResult, EulerStudy
from engine.studies.runs import margin

# The engine's arguments, each with its URL key.
FIELDS = {"horizon": f.HORIZON, "steps": f.STEPS, "paths": f.PATHS, "seed": f.SEED}
KEYS = {name: field.key for name, field in FIELDS.items()}
NAMES = {MEAN: "Mean", DEVIATION: "Std. deviation", BOND: "Bond price"}


def controls(state: State) -> list[Component]:
    return [
        caption("How small must Euler's step be to give the exact moments and bond price?"),
        *common.model_controls(state),
        row(text_box(f.HORIZON, state), text_box(f.STEPS, state)),
        row(text_box(f.PATHS, state), text_box(f.SEED, state)),
    ]


@under_keys(**KEYS)
def design(state: State) -> EulerStudy:
    asked: dict[str, Any] = {name: field.read(state) for name, field in FIELDS.items()}
    return EulerStudy(current(state).model, **asked)


comparison = common.study_job(
    "study-euler",
    "Stepping by Euler",
    [*MODEL_KEYS, *KEYS.values()],
    design,
    is_slow=lambda state: design(state).is_simulated,
)
ERRORS = Download("study-euler.csv", lambda state: common.frame_csv(comparison(state).table))


@under_keys(**KEYS)
def results(state: State) -> list[Component]:
    asked, found = design(state), comparison(state)
    how = "Euler's errors are computed by a recursion here, so they have no Monte Carlo error."
    reading = "Euler's value less the true one"
    if asked.is_simulated:
        how = f"Euler's values are from {asked.paths:,} paths."
        reading += "; ± is the 95% Monte Carlo margin"
    rows = found.table.reset_index().replace({"quantity": NAMES})
    about = f"{how} The model is {common.workbench_model(current(state))}"
    text = (
        "At order one, half the step gives half the error, as along the dotted line. An open point "
        "cannot be told from zero."
    )
    return [
        common.heading(answer(rows), about),
        plot_card("Euler's error as the step shrinks", "study-euler", euler_figure(rows), text),
        html.Div(html.Dl(_statistics(found, asked.horizon)), className="summary card"),
        card(
            "Errors",
            _table(rows),
            caption(f"{reading}. Moments are real-world, and the bond pays 1 at the horizon."),
            tools=ERRORS.link("Download the errors"),
        ),
        *common.remarks((), found.notes),
    ]


def answer(rows: pd.DataFrame) -> str:
    """The fewest steps from which every error, with its Monte Carlo margin, stays under 1 bp."""
    bounds = rows["error"].abs() + margin(rows["stderr"].to_numpy())
    too_few = rows["steps"][~(bounds < f.BASIS_POINT)]
    enough = rows["steps"][rows["steps"] > max(too_few, default=0)]
    if not enough.empty:
        return (
            f"From {counted(enough.min(), 'step')} on, Euler's scheme is within 1 bp of the true "
            "mean, standard deviation and bond price."
        )
    finest = rows[rows["steps"] == rows["steps"].max()]
    worst = finest.sort_values("error", key=abs).iloc[-1]
    error = common.with_margin(abs(worst["error"]) / f.BASIS_POINT, worst["stderr"] / f.BASIS_POINT)
    return (
        f"At {counted(worst['steps'], 'step')}, the most tried, Euler's largest error is "
        f"{error} bp, in the {worst['quantity'].lower()}."
    )


def _statistics(found: EulerResult, horizon: float) -> list[Component]:
    exact, when = found.table["exact"].groupby("quantity").first(), duration(horizon)
    orders = [
        statistic(
            f"Order, {name.lower()}",
            number(found.orders[key], 2) if key in found.orders else "not clear",
            "The order of weak convergence: the log–log slope of the error against the step.",
        )
        for key, name in NAMES.items()
    ]
    return [
        statistic(f"True mean in {when}", percent(exact[MEAN], 4)),
        statistic("True std. deviation", percent(exact[DEVIATION], 4)),
        statistic("True bond price", number(exact[BOND], 6)),
        *orders,
    ]


def _table(rows: pd.DataFrame) -> Component:
    cells = []
    for _, own in rows.groupby("steps"):
        errors = own[["error", "stderr"]].to_numpy() / f.BASIS_POINT
        step = [f"{own['steps'].iloc[0]:,}", number(own["dt"].iloc[0], 3)]
        cells.append([*step, *(common.with_margin(*pair) for pair in errors.tolist())])
    headers = [f"{name} (bp)" for name in NAMES.values()]
    return table("Errors", ["Steps", "Step (years)", *headers], cells, text_columns=0)
