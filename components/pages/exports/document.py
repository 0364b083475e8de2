"""The whole fit as one file to keep and print. assets/export.js adds the panels and the link."""

from contextlib import suppress
from datetime import UTC, datetime
from html import escape

from dash import html
from dash.development.base_component import Component

from components.pages.exports.provenance import choices, pinned, two_stage_fits, values_text
from components.pages.workbench import exports, trust, two_stage
from components.pages.workbench.fields import BIAS, TWO_STAGE
from components.pages.workbench.tables import estimates_table, quantities_table
from components.server.downloads import Download
from components.state.fields import State
from components.state.fitting import Current, current, matching_notes
from components.state.selection import Selection
from components.state.sources import Source
from components.ui.formats import basis_points, number
from components.ui.static_html import markup
from components.ui.widgets import equations, notation, notes
from engine import InputError
from engine.calibration.estimators.registry import ESTIMATORS
from engine.calibration.fit import Fit
from engine.calibration.inputs.sample import span
from engine.data import RatePanel, convention_sentence
from engine.data.rates import screening

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
@page { size: A4; margin: 18mm 17mm; @bottom-center { content: counter(page); font: 9pt Arial; } }
:root { color-scheme: light; }
body { max-width: 176mm; margin: 0 auto; background: #fff; color: #1b2330;
  font: 10pt/1.4 Arial, Helvetica, sans-serif; overflow-wrap: anywhere; }
@media screen { body { padding: 24px 16px; } }
h1 { margin: 0 0 2pt; font-size: 17pt; line-height: 1.2; }
h2 { margin: 14pt 0 5pt; padding-bottom: 2pt; border-bottom: 1px solid #8d97a8; font-size: 12pt; }
h3 { margin: 7pt 0 2pt; font-size: 10pt; }
h1, h2, h3 { break-after: avoid; }
p, ul, dl, dd, figure { margin: 0 0 4pt; }
ul { padding-left: 14pt; }
sub, sup { line-height: 0; }
dl { display: grid; grid-template-columns: 34mm 1fr; gap: 1pt 8pt; }
dd { margin: 0; }
dt, .small, figcaption { color: #485365; }
.small, figcaption, pre { font-size: 8.5pt; }
.sde { margin: 0 0 5pt; font: italic 11.5pt/1.4 "STIX Two Text", Cambria, Georgia, serif; }
.warning { padding: 4pt 7pt; border: 1pt solid #7a4a00; }
table { width: 100%; margin-bottom: 8pt; border-collapse: collapse; }
th, td { padding: 2pt 4pt; border-bottom: 0.5pt solid #dde2ea; text-align: left;
  overflow-wrap: normal; }
th { border-bottom-color: #8d97a8; }
:is(th, td):first-child { padding-left: 0; }
.figure { text-align: right; }
table, figure, pre, li, dl, section:last-child { break-inside: avoid; }
img { display: block; width: min(100%, 160mm); }
pre { white-space: pre-wrap; }
a { color: #1f66b5; }
"""


def _document(state: State) -> str:
    now = current(state)
    if now.fit is None or now.selection is None:
        raise InputError(f"There is no fit to report on. {now.failure or ''}".rstrip())
    fit, selection = now.fit, now.selection
    uploads = [each for each in [selection.euro_source] if each and not each.is_example]
    sources = " and ".join(each.title() for each in (selection.source, *uploads))
    title = f"{fit.model.title} fitted to {sources}"
    grades = ", ".join(f"{found.grade} for {use}" for use, found in fit.verdict.items())
    body = [
        html.H1(title),
        html.P(f"Short Rate Lab, {datetime.now(UTC):%Y-%m-%d} (UTC)", className="small"),
        html.P(html.Strong(f"The fit is {grades}.")),
        _section("Data", *_data(selection.source, selection.panel, fit), *_euro(selection, fit)),
        _section("Model and method", *_method(fit)),
        _section("Estimates", *_estimates(state, fit)),
        *_two_stage(state),
        _section("Verdict", *_verdict(fit)),
        _section("Figures", *_panels(state, now)),
        _section("Notes", *_notes(state, selection, fit)),
        _section("To reproduce this fit", *_reproduce(state, selection, fit)),
    ]
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{STYLE}</style></head>"
        f"<body><main>{markup(body)}</main></body></html>"
    )


def _section(title: str, *body: Component) -> Component:
    return html.Section([html.H2(title), *body])


def _facts(facts: dict[str, str]) -> Component:
    pairs = ((html.Dt(name), html.Dd(text)) for name, text in facts.items() if text)
    return html.Dl([part for pair in pairs for part in pair])


def _data(source: Source, panel: RatePanel, fit: Fit) -> list[Component]:
    index = fit.history.index
    facts = {
        "Source": source.title() if source.is_example else ", ".join(source.names()),
        "Credit": source.credit(),
        "Dates fitted": f"{span(index)}, {len(index):,} in all",
        "Short rate": str(fit.options.get("short") or ""),
        "Tenors fitted": "" if fit.market is None else ", ".join(map(str, fit.market.columns)),
        "Quotes": convention_sentence(panel.reading) if panel.reading else "",
    }
    warnings = [html.P(each, className="warning") for each in screening.data_warnings(panel)]
    return [_facts(facts), *warnings]


def _euro(selection: Selection, fit: Fit) -> list[Component]:
    if not (selection.euro_source and selection.euro and fit.euro):
        return []
    return [html.H3("Euro data"), *_data(selection.euro_source, selection.euro, fit.euro)]


def _method(fit: Fit) -> list[Component]:
    estimator = ESTIMATORS[fit.method]
    facts = {
        "Method": f"{estimator.title}. {estimator.summary}",
        "Options": "; ".join(choices(fit)),
        "Time step Δt": f"1/{1 / fit.dt:.4g} y" if fit.dt < 1 else number(fit.dt, 3, "y"),
    }
    return [equations(fit.model.sde), _facts(facts)]


def _estimates(state: State, fit: Fit) -> list[Component]:
    errors, bias = trust.errors(state), trust.bias(state) if BIAS.read(state) else None
    parts = [estimates_table(fit, errors, bias)]
    if risk_neutral := fit.model.risk_neutral():
        parts.append(quantities_table("Risk-neutral measure", risk_neutral))
    criteria = {}
    if fit.objective is not None:
        criteria["Curve RMSE"] = basis_points(fit.rmse)
        criteria["Objective F"] = (
            f"{number(fit.objective, 5)}, the weighted mean squared yield error"
        )
    if fit.loglik is not None:
        criteria["Log-likelihood"] = f"{number(fit.loglik, 6)}, of {fit.likelihood_basis}"
        criteria |= {"AIC": number(fit.aic, 6), "BIC": number(fit.bic, 6)}
    return [*parts, _facts(criteria)]


def _two_stage(state: State) -> list[Component]:
    fits = two_stage_fits(state) if TWO_STAGE.read(state) else []
    if not fits:
        return []
    errors = [trust.errors(two_stage.two_stage_state(state, fit.method)) for fit in fits]
    both = two_stage.side_by_side(list(zip(fits, errors, strict=True)))
    note = html.P("Standard errors are in brackets.", className="small")
    return [_section(two_stage.TITLE, both, note)]


def _verdict(fit: Fit) -> list[Component]:
    return [
        part
        for use, found in fit.verdict.items()
        for part in (html.H3(f"{found.grade.capitalize()} for {use}"), notes(found.reasons))
    ]


def _panels(state: State, now: Current) -> list[Component]:
    said = matching_notes(now)
    with suppress(InputError):  # then it is not drawn
        said += pinned(state).sentences
    parts = [html.P(notation(note)) for note in said]
    if now.left_fit:
        sentence = f"These figures are not at the estimates, but at {values_text(now.model.base)}."
        parts.insert(0, html.P(notation(sentence), className="warning"))
    return [*parts, html.Div(id="panels")]


def _reproduce(state: State, selection: Selection, fit: Fit) -> list[Component]:
    sources = filter(None, (selection.source, selection.euro_source))
    kept = "" if all(each.is_example for each in sources) else ", while the server keeps the upload"
    return [
        html.P([f"In the dashboard{kept}: ", html.A(id="link", className="small")]),
        html.P("In Python:"),
        html.Pre(exports.script(state, fit)),
    ]


def _notes(state: State, selection: Selection, fit: Fit) -> list[Component]:
    errors = trust.errors(state)
    kinds = {
        "On the fit": fit.notes,
        "On the errors": [*errors.unidentified.values(), errors.method],
        "How the data were read": selection.panel.notes,
        "How the euro data were read": selection.euro.notes if selection.euro else (),
    }
    return [
        part
        for title, sentences in kinds.items()
        if any(sentences)
        for part in (html.H3(title), notes(filter(None, sentences)))
    ]


Download("report-text.html", _document)
