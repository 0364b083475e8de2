"""The scenario set's download, and the martingale test of those very paths."""

import re
from collections.abc import Iterator
from itertools import chain

from components.figures.pricing import martingale_figure
from components.figures.style import blank
from components.pages.price import runs
from components.pages.price.fields import SCENARIO_KEYS
from components.pages.price.requests import scenarios
from components.server.channels import Channel, Request
from components.server.downloads import Download
from components.state.fields import State
from components.state.fitting import Current, current
from components.ui.formats import duration, percent
from components.ui.verdict import graded
from components.ui.widgets import caption, notes, notice
from engine import InputError, Scenarios
from engine.calibration.inference.verdict import FORECASTS, PRICES
from engine.calibration.inputs.sample import span
from engine.models.dynamics import REAL

# A real-world drift that carries the mean short rate this far is more likely noise than a forecast.
FAR_DRIFT = 0.05


def _use(wanted: Scenarios) -> str:
    return FORECASTS if wanted.measure == REAL else PRICES


def _drift_warning(wanted: Scenarios, now: Current) -> str:
    """For a model that is not the fit's own, since the verdict does not cover it."""
    if wanted.measure != REAL or (now.fit and now.model == now.fit.model):
        return ""
    today = float(wanted.model.yields(0.0))
    try:
        mean = float(wanted.model.law(wanted.horizon).mean())
    except InputError as error:
        return str(error)
    if abs(mean - today) < FAR_DRIFT:
        return ""
    return (
        f"These real-world paths take the short rate from {percent(today)} to a mean of "
        f"{percent(mean)} in {duration(wanted.horizon)}. A history tells its drift poorly: if that "
        "is not your view, hold the long-run level on the Workbench."
    )


def _csv(state: State) -> Iterator[str]:
    """The engine's file, with where its model came from after the first line."""
    wanted, now = scenarios(state), current(state)
    comments = ["data: none; the model was not calibrated"]
    if now.fit and now.selection:
        # A separator in the user's file name would start a cell, which could be a formula.
        title = re.sub(r'[\s,;"]+', " ", now.selection.source.title())
        moved = "; the parameters have left the fit" if now.left_fit else ""
        comments = [f"data: {title} ({span(now.fit.history.index)}){moved}"]
    if judgement := now.judgement(_use(wanted)):
        grade = f"the fit is {judgement.grade} for {_use(wanted)}."
        comments.append(" ".join(["verdict:", grade, *judgement.reasons]))
    if warning := _drift_warning(wanted, now):
        comments.append(f"warning: {warning}")
    chunks = wanted.csv()
    first, *rest = next(chunks).splitlines(keepends=True)
    return chain([first, *(f"# {comment}\n" for comment in comments), *rest], chunks)


CSV = Download("scenarios.csv", _csv)


def view(request: Request) -> dict[str, object]:
    try:
        wanted = scenarios(request.state)
    except InputError as error:
        return {"price-download": [], "price-verdict": [], "price-test-figure": blank(str(error))}
    contents = caption(
        f"{wanted.rows:,} simulated rows of the short rate, the discount factor and the yields. "
        "The file records the model, its parameters and the seed."
    )
    now = current(request.state)
    warnings = [notice(warning, "warning")] if (warning := _drift_warning(wanted, now)) else []
    download = [*graded(now, _use(wanted)), *warnings, CSV.link("Download scenarios"), contents]
    outputs: dict[str, object] = {"price-download": download}
    test = runs.attempt(runs.martingale, request)
    if isinstance(test, str):
        return outputs | {"price-verdict": [], "price-test-figure": blank(test)}
    verdict = notice(test.verdict, "warning" if test.passed is False else "info")
    return outputs | {
        "price-verdict": [verdict, notes(test.notes)],
        "price-test-figure": martingale_figure(test),
    }


CHANNEL = Channel(
    "price-scenarios",
    SCENARIO_KEYS,
    {"price-download": "children", "price-verdict": "children", "price-test-figure": "figure"},
    view,
)
