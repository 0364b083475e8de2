"""A fit's grades. Each is a word and a shape, so that none rests on colour."""

from dash import html
from dash.development.base_component import Component

from components.state.fitting import Current
from components.ui.widgets import notes
from engine.calibration.inference.verdict import UNUSABLE

NOT_THE_SLIDERS = "The sliders have left the fit, and their values are not graded."


def grade_mark(grade: str, text: str = "") -> Component:
    return html.Span(text or grade, className=f"grade {grade}")


def graded(now: Current, use: str) -> list[Component]:
    """The grade for one use, which opens to its reasons. Nothing where there is no fit."""
    if (judgement := now.judgement(use)) is None:
        return []
    line = [grade_mark(judgement.grade, f"The fit is {judgement.grade} for {use}")]
    if now.left_fit:
        line.append(html.Span(NOT_THE_SLIDERS, className="caption"))
    parts = [html.Summary(line), notes(judgement.reasons)]
    is_open = judgement.grade == UNUSABLE and not now.left_fit
    return [html.Details(parts, open=is_open, className="verdict")]
