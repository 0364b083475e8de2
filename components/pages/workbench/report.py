"""The fit report, one part at a time."""

from collections.abc import Callable

from dash import html
from dash.development.base_component import Component

from components.background.jobs import Pending
from components.figures.objective import frontier_figure, profile_figure
from components.figures.tenor_map import residual_map
from components.manual.glossary import meanings
from components.pages.workbench import exports, trust
from components.pages.workbench.fields import BIAS, REPORT
from components.pages.workbench.tables import estimates_table, quantities_table
from components.server.channels import Channel, Request
from components.state.fields import subset
from components.state.fitting import current
from components.state.keys import FIT_KEYS
from components.state.selection import METHOD, select
from components.ui.answer import finding
from components.ui.controls import action, command
from components.ui.diagnostics_view import diagnostics_view, on_residuals
from components.ui.formats import basis_points, number
from components.ui.widgets import caption, fold, graph, notes, notice, statistic, titled_notes
from engine import InputError
from engine.calibration.estimators.registry import ESTIMATORS
from engine.calibration.fit import Fit
from engine.calibration.solvers.gaussian import has_closed_form
from engine.statistics.diagnostics import diagnose_residuals


def view(request: Request) -> dict[str, object]:
    part = PARTS[REPORT.read(request.state)]
    BIAS.read(request.state)
    fit = current(subset(request.state, FIT_KEYS)).fit
    if fit is None:
        return {"report": notice("There is no fit to report on.")}
    try:
        return {"report": part(request, fit)}
    except Pending as pending:
        request.pending = pending
        return {"report": notice("This part appears when its run has finished.")}
    except InputError as error:
        return {"report": notice(str(error), "warning")}


def _estimates(request: Request, fit: Fit) -> list[Component]:
    state, errors, bias = request.state, None, None
    try:
        errors = trust.errors(state)
        bias = trust.bias(state) if BIAS.read(state) else None
    except Pending as pending:
        request.pending = pending
    sentences = [*errors.unidentified.values(), errors.method] if errors else []
    shrunk = ESTIMATORS[fit.method].shrinks_drift
    if bias and shrunk:
        sentences.append("This method needs no correction for bias. Maximum likelihood has one.")
    elif bias and not bias.values:
        sentences.append(
            "This fit has no speed from a history alone, so there is no bias to correct."
        )
    buttons = [] if bias or shrunk else [action(BIAS.label, {BIAS.key: "1"})]
    if errors:
        buttons += exports.buttons()
    left = [estimates_table(fit, errors, bias)]
    if risk_neutral := fit.model.risk_neutral():
        left.append(quantities_table("Risk-neutral measure", risk_neutral))
    chosen = select(state)
    reading = [note for panel in (chosen.panel, chosen.euro) if panel for note in panel.notes]
    right = [
        *titled_notes("Notes on the fit", fit.notes),
        *titled_notes("Notes on the errors", list(filter(None, sentences))),
        fold("How the data were read", notes(reading)),
    ]
    return [
        html.Div(_criteria(fit), className="summary"),
        html.Div([html.Div(side, className="stack") for side in (left, right)], className="pair"),
        html.Div(buttons, className="tools"),
        *_residual_maps(fit),
    ]


def _criteria(fit: Fit) -> Component:
    entries = [
        statistic("Method", METHOD.options[fit.method]),
        statistic("Dates", f"{len(fit.history):,}"),
        statistic(
            "Time step Δt", f"1/{1 / fit.dt:.4g} y" if fit.dt < 1 else number(fit.dt, 3, "y")
        ),
    ]
    if fit.objective is not None:
        entries += [
            statistic("F, the mean squared error", number(fit.objective, 5)),
            statistic("Curve RMSE", basis_points(fit.rmse)),
        ]
    criteria = {"Log-likelihood": fit.loglik, "AIC": fit.aic, "BIC": fit.bic}
    entries += [
        statistic(label, number(value, 6), f"{meanings()[label]} Of {fit.likelihood_basis}.")
        for label, value in criteria.items()
        if value is not None
    ]
    return html.Dl(entries)


def _residual_maps(fit: Fit) -> list[Component]:
    parts = []
    for title, part in (("Residual map", fit), ("Residual map of the euro sub-model", fit.euro)):
        if part and part.market is not None and part.fitted is not None:
            parts += [html.H3(title), graph(residual_map(part.fitted - part.market, part.dt))]
    text = "Orange is where the fitted yield is too high, and blue where it is too low."
    return [*parts, caption(text)] if parts else []


def _profiles(request: Request, fit: Fit) -> list[Component]:
    found = trust.profiles(request.state)
    plots = [
        graph(profile_figure(p, getattr(fit.model, p.name), found[p.name]))
        for p in fit.model.parameters()
        if p.name in found
    ]
    text = (
        "Each parameter is moved while the others are refitted. The dotted line is the estimate; "
        "a flat curve means that the data say little about it."
    )
    return [html.Div(plots, className="small-multiples"), caption(text)]


def _tests(_: Request, fit: Fit) -> list[Component]:
    text = "If the model is right, its standardised one-step errors are independent and normal."
    found = diagnose_residuals(fit.residuals)
    return [finding(on_residuals(found)), caption(text), *diagnostics_view(found)]


def _frontier(request: Request, fit: Fit) -> list[Component]:
    if not has_closed_form(type(fit.model)) or fit.market is None:
        raise InputError(
            "The trade-off needs market curves, and a Gaussian model whose factors are observed."
        )
    own = None if fit.objective is None or fit.loglik is None else (fit.objective, fit.loglik)
    figure = frontier_figure(trust.trade_off(request.state), own)
    text = "No fit beats a point on the line on both counts. Click a point to load it."
    return [graph(figure, id="frontier-figure"), caption(text)]


def _python(request: Request, fit: Fit) -> list[Component]:
    return [
        html.Pre(exports.script(request.state, fit), id="script", tabIndex=0),
        html.Div(command("Copy as Python", "copyText", source="script"), className="tools"),
    ]


PARTS: dict[str, Callable[[Request, Fit], list[Component]]] = {
    "estimates": _estimates,
    "profiles": _profiles,
    "tests": _tests,
    "frontier": _frontier,
    "python": _python,
}

CHANNEL = Channel("report", (*FIT_KEYS, REPORT.key, BIAS.key), view)
