"""The pinned model, drawn faintly behind the sliders' own."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np

from components.figures import style
from components.figures.curves import maturity_grid
from components.figures.densities import density_line
from components.figures.paths import future_axis
from components.figures.style import Figure
from components.pages.workbench.scene import Scene
from components.state.pinned import pinned_model
from components.ui.date_controls import row_on
from engine import InputError, simulate
from engine.arrays import Array
from engine.models.base import DeclaredModel, Model
from engine.simulation.schemes import EULER

Line = tuple[Array, Array]


def _paths(model: Model, scene: Scene) -> Line:
    """The mean and the 90% band, on the same random numbers."""
    declared, run, fit = model.base, scene.run, scene.fit
    scheme = scene.scheme if declared.has_exact_scheme else EULER
    lines = _fan(declared, scene.horizon, scene.steps, scene.paths, scene.seed, scheme, run.measure)
    kept, x = future_axis(run.times, fit.history if fit else None, fit.dt if fit else 1.0)
    y = np.pad((lines + model.shift(run.times))[:, kept], ((0, 0), (0, 1)), constant_values=np.nan)
    return np.tile(np.append(x, np.nan), len(y)), 100 * y.ravel()


@lru_cache(maxsize=16)
def _fan(
    model: DeclaredModel, horizon: float, steps: int, paths: int, seed: int, *how: str
) -> Array:
    """Cached, as it stays the same under every slider."""
    rates = simulate(model, horizon, steps, paths, seed, how[0], how[1]).rates
    return np.vstack([rates.mean(axis=0), np.quantile(rates, [0.05, 0.95], axis=0)])


def _density(model: Model, scene: Scene) -> Line | None:
    if scene.density_view == "joint":
        return None
    x, y = density_line(model.law(scene.horizon))
    return (x, y) if y.size else None


def _curve(model: Model, scene: Scene) -> Line | None:
    """Today's only: on another date the pinned model has no state."""
    dates = None if scene.fit is None or scene.fit.market is None else scene.fit.market.index
    is_past = dates is not None and row_on(scene.date, dates) < len(dates) - 1
    if scene.curve_view != "yields" or is_past:
        return None
    grid = maturity_grid(scene.longest_maturity)
    return grid, 100 * model.yields_at(grid, model.base.state[None])[0]


LINES: dict[str, Callable[[Model, Scene], Line | None]] = {
    "paths": _paths,
    "densities": _density,
    "curves": _curve,
}


def with_pinned(panel: str, figure: Figure, scene: Scene) -> Figure:
    line = None
    with suppress(InputError):  # the notice of pin.py says why
        if panel in LINES and (model := pinned_model(scene.state)):
            line = LINES[panel](model, scene)
    if line is None:
        return figure
    layout = dict(figure["layout"])
    for axis, values in zip(("xaxis", "yaxis"), line, strict=True):
        low, high = layout[axis]["range"]
        # The time axis ends with the paths; only rounding could take a line past it.
        if (panel, axis) != ("paths", "xaxis"):
            wide = style.steady(values)
            ends = [wide[0] if (values < low).any() else low]
            ends.append(wide[1] if (values > high).any() else high)
            layout[axis] = layout[axis] | {"range": ends}
    faint = style.faded(style.PINK, 0.6)
    trace = style.line(*line, "Pinned", faint, "%{y:.3f}", 2, legendrank=3000)
    if panel == "paths":
        trace["meta"] = {"parts": ["Pinned, mean", "Pinned, 5%", "Pinned, 95%"]}
    return {"data": [*figure["data"], trace], "layout": layout}
