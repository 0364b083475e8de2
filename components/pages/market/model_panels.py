"""The Workbench's model beside today's curve: what matching adds, and its own best fit."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.background.jobs import Pending, job
from components.figures.market import curve_fit_figure, drift_figure, maturities, shift_figure
from components.figures.style import blank
from components.pages.market.answer import NO_CURVE
from components.pages.price.chosen import workbench_model
from components.pages.price.runs import WAITING, attempt
from components.server.channels import Channel, Request
from components.state.curves import UnreadCurveError, todays_curve
from components.state.fields import Flag, State
from components.state.fitting import SHIFTED, Current
from components.state.keys import MODEL_KEYS
from components.state.selection import model_class
from components.ui.controls import action, page_link
from components.ui.formats import MISSING, basis_points, number, with_unit
from components.ui.verdict import grade_mark
from components.ui.widgets import caption, graph, notes, notice, symbol_with, table
from engine import InputError, calibrate
from engine.arrays import Array
from engine.calibration.curve_fit import CurveFit
from engine.calibration.solvers.one_curve import SHOCKS
from engine.models.base import Model
from engine.models.dynamics import RISK_NEUTRAL
from engine.progress import Progress

FIGURES = "market-shift-figure", "market-drift-figure"
CAPTIONS = "market-shift-caption", "market-drift-caption"
RUN_FIT = Flag("curve_fit", "Fit the model to this curve")
# The drift swings wildly between close quotes, so it is averaged over these.
PERIODS = {"year": 1.0, "quarter": 1 / 4, "month": 1 / 12}
FEWEST_PERIODS = 8


def _matched(state: State) -> Current:
    return workbench_model({**state, SHIFTED.key: "1"})


def drift_view(request: Request) -> dict[str, object]:
    try:
        return _drift_panels(_matched(request.state))
    except Pending as pending:
        request.pending, sentence = pending, WAITING
    except UnreadCurveError:  # the answer says why
        sentence = NO_CURVE
    except InputError as error:  # an earlier figure would be of another curve
        sentence = str(error)
    return dict.fromkeys(FIGURES, blank(sentence)) | dict.fromkeys(CAPTIONS, "")


def _drift_panels(now: Current) -> dict[str, object]:
    assert now.market
    model, base = now.model, now.model.base
    times = maturities(now.market.curve, now.market.quoted)
    period = next((p for p, y in PERIODS.items() if times[-1] >= FEWEST_PERIODS * y), "month")
    dates = PERIODS[period] * np.arange(max(times[-1] // PERIODS[period], 1) + 1)
    drift, speed = matching_drift(model, dates)
    standing = "at the sliders' values" if now.left_fit else "not calibrated"
    if now.fit and now.selection and not now.left_fit:
        standing = f"fitted to {now.selection.source.title()}"
    shift = [
        f"Adding φ(t) to the rate makes {model.name} of {base.title}, {standing}. ",
        page_link("Change the model on the Workbench", ""),
    ]
    name, meaning = "φ′(t)", "What matching adds to the drift of the short rate."
    if speed is not None:
        name = "θ(t)"
        meaning = f"The risk-neutral drift is θ(t) − a r, with a = {number(speed)} a year."
    figures = (
        shift_figure(times, model.forward_curve(times), base.forward_curve(times), base.title),
        drift_figure(dates, drift, name),
    )
    lines = shift, f"{meaning} Each step is the mean over a {period}."
    return dict(zip(FIGURES + CAPTIONS, figures + lines, strict=True))


def matching_drift(model: Model, dates: Array) -> tuple[Array, float | None]:
    """θ(t) and a where the risk-neutral drift is θ(t) − a r, and otherwise φ′(t) and None.

    The first is the mean between each date and the next.
    """
    steps, dynamics = np.diff(dates), model.base.dynamics
    shift, slope = np.diff(model.shift_integral(dates)) / steps, np.diff(model.shift(dates)) / steps
    if len(dynamics.factors) > 1 or dynamics.linear_measure(RISK_NEUTRAL) != RISK_NEUTRAL:
        return slope, None
    constant, reversion = dynamics.linear_drift(RISK_NEUTRAL)
    speed = float(reversion[0, 0])
    return dynamics.weights[0] * constant[0] + speed * (dynamics.offset + shift) + slope, speed


def _fit_is_slow(state: State) -> bool:
    dynamics = model_class(state)().dynamics
    return len(dynamics.factors) > 1 or not dynamics.is_gaussian


@job("curve-fit", "Fitting the curve", MODEL_KEYS, _fit_is_slow)
def fitted(state: State, _: Progress) -> CurveFit:
    """One curve cannot tell the volatilities, so they stay the Workbench's."""
    curve = todays_curve(state).curve
    base = workbench_model({**state, SHIFTED.key: "0"}).model.base
    hold = {p.name: getattr(base, p.name) for p in base.parameters() if p.role in SHOCKS}
    return calibrate(type(base), curve, hold=hold)


def fit_view(request: Request) -> dict[str, object]:
    state = request.state
    if _fit_is_slow(state) and not RUN_FIT.read(state):
        button = action(f"Fit {model_class(state).title} to this curve", {RUN_FIT.key: "1"})
        return {"market-fit": [html.Div(button, className="tools")]}
    fit = attempt(fitted, request)
    return {"market-fit": [notice(fit)] if isinstance(fit, str) else _fit_report(fit)}


def _fit_report(fit: CurveFit) -> list[Component]:
    rows = []
    for p in fit.model.parameters():
        error = (
            "held"
            if p.name in fit.held
            else "not identified"
            if p.name in fit.unidentified
            else MISSING
        )
        if p.name in fit.stderr:
            error = number(p.unit.scale * fit.stderr[p.name], 2)
        value = number(p.unit.scale * getattr(fit.model, p.name))
        rows.append([symbol_with(p.symbol, with_unit(p.meaning, p.unit)), value, error])
    grades = [grade_mark(j.grade, f"{j.grade} for {use}") for use, j in fit.verdict.items()]
    reasons = (reason for judgement in fit.verdict.values() for reason in judgement.reasons)
    estimates = [
        table("The fit to this curve", ["Risk-neutral parameter", "Estimate", "Std. error"], rows),
        caption(f"Held values are the Workbench's. {fit.uncertainty_method}"),
    ]
    return [
        html.P(
            f"Without a function of time, {fit.model.title} comes within {basis_points(fit.rmse)} "
            "(RMSE) of the curve. No other page uses this fit."
        ),
        html.Div(grades, className="tools"),
        html.Div(
            [graph(curve_fit_figure(fit)), html.Div(estimates, className="stack")], className="pair"
        ),
        notes([*fit.notes, *reasons, *fit.unidentified.values()]),
    ]


DRIFT_CHANNEL = Channel("market-drift", MODEL_KEYS, drift_view, FIGURES + CAPTIONS)
FIT_CHANNEL = Channel("market-fit", (*MODEL_KEYS, RUN_FIT.key), fit_view)
