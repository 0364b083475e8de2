"""Redraws the summary and the four panels as the sliders move."""

from collections.abc import Callable

import numpy as np

from components.figures.objective import scan_figure
from components.figures.paths import SubModelPaths, paths_figure
from components.figures.style import Figure, blank, short
from components.pages.workbench import fields
from components.pages.workbench.curve_panel import curve_panel
from components.pages.workbench.density_panel import density_panel
from components.pages.workbench.scene import Scene, SubModelFit
from components.pages.workbench.summary import model_notes, summary
from components.server.channels import Channel, Request
from components.state.fitting import current
from components.state.keys import MODEL_KEYS
from engine import InputError
from engine.calibration.inputs.sample import SVENSSON
from engine.models.dynamics import REAL
from engine.models.parameters import Role

SPEEDS = (Role.PRICING_SPEED, Role.SPEED, Role.GROWTH)  # β is the first of these that a model has


def paths_panel(scene: Scene) -> tuple[Figure, str]:
    run, fit = scene.run, scene.fit
    band = scene.now.band if fit and scene.model == fit.model and run.measure == REAL else None
    forecast = band.at if band else None
    parts = [SubModelPaths("Domestic", fit.history if fit else None, run.rates, forecast)]
    if scene.declared.submodel is not None:
        history = fit.euro.history if fit and fit.euro else None
        parts.append(SubModelPaths("Euro", history, run.factors[1]))
    measure = fields.MEASURE.options[run.measure].lower().replace(" ", "-")
    text = f"The bands hold 50% and 90% of {scene.paths:,} simulated {measure} paths."
    if band:
        rate = "Svensson short end" if band.column == SVENSSON else f"{short(band.column)} quote"
        text += f" Dashed is the 90% forecast of the {rate}, which allows for estimation error."
    return paths_figure(run.times, parts, fit.dt if fit else 1.0), " ".join([text, *run.notes])


def _scanned(scene: Scene) -> SubModelFit:
    return scene.submodels[-1 if scene.scans_euro else 0]


def objective_panel(scene: Scene) -> tuple[Figure, str]:
    if not scene.submodels:
        raise InputError("The objective needs a calibrated model. The notice above says why not.")
    part = _scanned(scene)
    scan = part.fit.scan
    # Holding β fixes this sub-model's speed, so a lock on that speed has to go.
    euro_names = set(scene.declared.submodel_fields())
    speeds = [p.name for role in SPEEDS for p in scene.declared.parameters() if p.role is role]
    own = [f"hold.{name}" for name in speeds if (name in euro_names) == scene.scans_euro]
    figure = scan_figure(scan, (scan.locate(part.model), part.evaluation.score), own[:1])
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
        symbol = _scanned(scene).fit.scan.symbol if scene.submodels else "β"
        outputs["objective-title"] = f"Objective over {symbol}"
        return outputs | {"summary": summary(scene), "model-notes": model_notes(scene)}


CHANNEL = Channel(
    "panels",
    (*MODEL_KEYS, *fields.PANEL_KEYS),
    {f"{name}-figure": "figure" for name in PANELS}
    | {f"{name}-caption": "children" for name in PANELS}
    | dict.fromkeys(("objective-title", "summary", "model-notes"), "children"),
    view,
    direct=True,
)
