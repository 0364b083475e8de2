"""Redraws the summary and the four panels as the sliders move."""

from collections.abc import Callable, Sequence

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
from components.server.frames import MOST_FRAMES
from components.server.settings import settings
from components.state.fields import State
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


def _panel(name: str, scene: Scene) -> tuple[Figure, str]:
    try:
        figure, caption = PANELS[name](scene)
        return with_pinned(name, figure, scene), caption
    except InputError as error:
        return blank(str(error)), ""


@np.errstate(all="ignore")
def view(request: Request) -> dict[str, object]:
    scene = Scene(request, current(request.state))
    if scene.now.refused:  # the page hides the panels
        return {}
    outputs: dict[str, object] = {}
    for name in PANELS:
        outputs[f"{name}-figure"], outputs[f"{name}-caption"] = _panel(name, scene)
    symbol = _scanned(scene).fit.scan.symbol if scene.submodels else "β"
    outputs["objective-title"] = f"Objective over {symbol}"
    has_market = scene.fit is not None and scene.fit.market is not None
    outputs["curves-title"] = "Fitted and market yield curves" if has_market else "Yield curve"
    return outputs | {"summary": summary(scene), "model-notes": model_notes(scene)}


@np.errstate(all="ignore")
def frames(state: State, key: str, values: Sequence[float]) -> list[dict[str, Figure]]:
    """The view's figures at each value of one parameter; none at a value that it would refuse."""
    scene = Scene(Request(dict(state)), current(state))
    is_parameter = key in {p.name for p in scene.declared.parameters()}
    # Together the frames keep to the limit of one request.
    if not is_parameter or MOST_FRAMES * scene.paths * scene.steps > settings().max_path_steps:
        return []

    def frame(value: float) -> dict[str, Figure]:
        try:
            moved = scene.moved(key, value)
        except InputError:
            return {}
        return {f"{name}-figure": _panel(name, moved)[0] for name in PANELS}

    return [frame(value) for value in values]


CHANNEL = Channel(
    "panels",
    (*MODEL_KEYS, *fields.PANEL_KEYS),
    view,
    [f"{name}-{part}" for part in ("figure", "caption") for name in PANELS]
    + ["curves-title", "objective-title", "summary", "model-notes"],
    direct=True,
    frames=frames,
)
