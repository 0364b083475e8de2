"""Redraws the summary and the four panels as the sliders move."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.channels import Channel, Request
from components.controls import attributes
from components.figures.objective import scan_figure
from components.figures.paths import Leg, paths_figure
from components.figures.style import Figure, blank
from components.fitting import current
from components.formats import basis_points, duration, number, percent
from components.keys import MODEL_KEYS
from components.pages.workbench import fields
from components.pages.workbench.curve_panel import curve_panel
from components.pages.workbench.density_panel import below_zero, density_panel
from components.pages.workbench.scene import Scene
from components.widgets import notes, statistic
from engine import InputError, Shifted
from engine.models.parameters import Role
from engine.models.shape import curve_shape
from engine.models.structure import ONE_FACTOR, collapses
from engine.models.svensson import SvenssonCurve


def paths_panel(scene: Scene) -> tuple[Figure, str]:
    run, fit = scene.run, scene.fit
    legs = [Leg("Domestic", fit.history if fit else None, run.rates)]
    if scene.declared.euro_class is not None:
        legs.append(Leg("Euro", fit.euro.history if fit and fit.euro else None, run.factors[1]))
    measure = fields.MEASURE.options[run.measure].lower().replace(" ", "-")
    text = f"The bands hold 50% and 90% of {scene.paths:,} simulated {measure} paths."
    return paths_figure(run.times, legs, fit.dt if fit else 1.0), " ".join([text, *run.notes])


def objective_panel(scene: Scene) -> tuple[Figure, str]:
    if not scene.legs:
        raise InputError("The objective needs a calibrated model. The notice above says why not.")
    leg = scene.legs[-1 if scene.scans_euro else 0]
    scan = leg.fit.scan
    # Holding β fixes this leg's speed, so a lock on that speed has to go.
    euro_names = set(scene.declared.euro_fields)
    speeds = [p.name for p in scene.declared.parameters() if p.role is Role.SPEED]
    own = [f"hold.{name}" for name in speeds if (name in euro_names) == scene.scans_euro]
    figure = scan_figure(scan, (scan.locate(leg.model), leg.evaluation.score), own[:1])
    better = "Lower" if scan.label == "F" else "Higher"
    return figure, f"{better} is better. Click the line to refit the rest at that {scan.symbol}."


PANELS: dict[str, Callable[[Scene], tuple[Figure, str]]] = {
    "paths": paths_panel,
    "densities": density_panel,
    "curves": curve_panel,
    "objective": objective_panel,
}


def view(request: Request) -> dict[str, object]:
    scene = Scene(request, current(request.state))
    outputs: dict[str, object] = {}
    with np.errstate(all="ignore"):
        for name, build in PANELS.items():
            try:
                figure, text = build(scene)
            except InputError as error:
                figure, text = blank(str(error)), ""
            outputs |= {f"{name}-figure": figure, f"{name}-caption": text}
        return outputs | {"summary": _summary(scene), "model-notes": _model_notes(scene)}


def _summary(scene: Scene) -> list[Component]:
    model, declared = scene.model, scene.declared
    half_life, long_yield = declared.half_life(), model.long_yield()
    entries = []
    if scene.legs and scene.legs[0].evaluation.rmse is not None:
        label = "Curve RMSE" if model is declared else "RMSE, unmatched"
        meaning = "Root mean square of model − market, over all dates and tenors"
        entries.append((label, basis_points(scene.legs[0].evaluation.rmse), meaning))
    entries += [
        (
            "Half-life",
            "no reversion" if half_life is None else number(half_life, 3, "y"),
            "Time in which the expected gap to the long-run level halves",
        ),
        (
            "Long yield",
            "has no limit" if long_yield is None else percent(long_yield),
            "The limit of the yield as maturity grows",
        ),
    ]
    with suppress(InputError):  # the density panel says why there is no law
        label = f"P(r < 0) in {duration(scene.horizon)}"
        entries.append((label, below_zero(scene.final_law), "Real-world chance of a negative rate"))
    shape = curve_shape(model, scene.longest_maturity)
    entries.append((f"Shape to {duration(scene.longest_maturity)}", shape, "Today's model curve"))
    conditions = declared.conditions() | ({"Factors": "collapsed"} if collapses(declared) else {})
    entries += [
        (label, word, "See the notes under the panels") for label, word in conditions.items()
    ]
    return [html.Dl([statistic(*entry) for entry in entries]), _status(scene)]


def _status(scene: Scene) -> Component:
    name, fit = html.Strong(scene.model.name), scene.fit
    if scene.now.left_fit:
        back = html.Button("Back to the fit", **attributes(data_command="backToFit"))
        text = html.Span([name, "The sliders have left the fit"])
        return html.Div([text, back], className="status left")
    parts: list[Component] = [html.Span([name, "At the fit" if fit else "Not calibrated"])]
    if fit and fit.notes:
        label = f"{len(fit.notes)} note{'s' * (len(fit.notes) > 1)} on the fit"
        reveal = attributes(data_command="showNotes", title="\n".join(fit.notes))
        parts.append(html.Button(label, className="caution", **reveal))
    return html.Div(parts, className="status")


def _model_notes(scene: Scene) -> list[Component]:
    model = scene.model
    sentences = [*model.notes(), scene.declared.law_caveat]
    if collapses(scene.declared):
        sentences.append(ONE_FACTOR)
    if isinstance(model, Shifted) and isinstance(model.curve, SvenssonCurve):
        sentences += [
            f"{model.name} is {scene.declared.title} plus a function of time. It reprices a smooth "
            f"curve that passes within {basis_points(model.curve.rmse, 2)} (RMSE) of the last "
            "date's quotes. Past the longest tenor that curve is an extrapolation.",
            *model.curve.notes,
        ]
    return [notes(filter(None, sentences))] if any(sentences) else []


CHANNEL = Channel(
    "panels",
    (*MODEL_KEYS, *fields.PANEL_KEYS),
    {f"{name}-figure": "figure" for name in PANELS}
    | {f"{name}-caption": "children" for name in PANELS}
    | {"summary": "children", "model-notes": "children"},
    view,
    direct=True,
)
