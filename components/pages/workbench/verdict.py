"""The fit's three grades beside the summary, which open to their reasons."""

from dash import html
from dash.development.base_component import Component

from components.server.channels import Channel, Request
from components.state.fields import subset
from components.state.fitting import SHIFTED, current
from components.state.keys import CURVE_KEYS, FIT_KEYS
from components.ui.controls import command
from components.ui.verdict import NOT_THE_SLIDERS, grade_mark
from components.ui.widgets import notes
from engine.calibration.inference.verdict import USES
from engine.data.words import counted

KEYS = (*FIT_KEYS, *CURVE_KEYS, SHIFTED.key)


def view(request: Request) -> dict[str, object]:
    """The sliders are not watched: the stylesheet shows `once-left` when they have left the fit."""
    now = current(subset(request.state, KEYS))
    if now.fit is None:
        return {"fit-verdict": []}
    marks: list[Component] = []
    reasons: list[Component] = [html.P(NOT_THE_SLIDERS, className="once-left")]
    for use in USES:
        if found := now.judgement(use):
            marks.append(grade_mark(found.grade, f"{found.grade} for {use}"))
            title = html.H3(grade_mark(found.grade, f"{found.grade.capitalize()} for {use}"))
            reasons.append(html.Div([title, notes(found.reasons)]))
    if now.fit.notes:
        label = f"See {counted(len(now.fit.notes), 'note')} on the fit"
        reasons.append(command(label, "showNotes", "link"))
    whose = html.Span(["The fit", html.Span(", not the sliders,", className="once-left"), " is"])
    parts = [
        html.Summary([whose, html.Span(marks, className="grades")]),
        html.Div(reasons, className="reasons stack"),
    ]
    return {"fit-verdict": html.Details(parts, className="verdict floating")}


CHANNEL = Channel("verdict", KEYS, view, ["fit-verdict"])
