"""Redraws the summary and the four panels as the sliders move."""

from collections.abc import Callable

import numpy as np

from components.figures.objective import scan_figure
from components.figures.style import Figure, blank
from components.pages.workbench import fields
from components.pages.workbench.curve_panel import curve_panel
from components.pages.workbench.density_panel import density_panel
from components.pages.workbench.overlay import with_pinned
from components.pages.workbench.paths_panel import paths_panel
from components.pages.workbench.scene import Scene, SubModelFit
from components.pages.workbench.summary import model_notes, summary
from components.server.channels import Channel, Request
from components.state.fitting import current
from components.state.keys import MODEL_KEYS
from engine import InputError
from engine.models.parameters import Role

SPEEDS = (Role.PRICING_SPEED, Role.SPEED, Role.GROWTH)  # β is the first of these that a model has


def _scanned(scene: Scene) -> SubModelFit:
    return scene.submodels[-1 if scene.scans_euro else 0]


def objective_panel(scene: Scene) -> tuple[Figure, str]:
    if not scene.submodels:
        raise InputError("With data, this panel shows how well each speed of reversion fits them.")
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
    if scene.now.refused:  # the page hides the panels
        return {}
    outputs: dict[str, object] = {}
    with np.errstate(all="ignore"):
        for name, build in PANELS.items():
            try:
                figure, text = build(scene)
                figure = with_pinned(name, figure, scene)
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
