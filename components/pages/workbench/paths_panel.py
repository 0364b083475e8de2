"""The panel of simulated paths."""

from components.figures.paths import SubModelPaths, paths_figure
from components.figures.style import Figure, short
from components.pages.workbench import fields
from components.pages.workbench.scene import Scene
from components.ui.formats import percent
from engine.calibration.inputs.sample import SVENSSON
from engine.models.dynamics import REAL


def paths_panel(scene: Scene) -> tuple[Figure, str]:
    run, fit = scene.run, scene.fit
    band = scene.now.band if fit and scene.model == fit.model and run.measure == REAL else None
    # A matched model follows the forward curve, and has no one level.
    matched = scene.model is not scene.declared
    level = None if matched else scene.declared.dynamics.long_run_rate(run.measure)
    history = fit.history if fit else None
    parts = [SubModelPaths("Domestic", history, run.rates, band.at if band else None, level)]
    if scene.declared.submodel is not None:
        history = fit.euro.history if fit and fit.euro else None
        parts.append(SubModelPaths("Euro", history, run.factors[1]))
    measure = fields.MEASURE.options[run.measure].lower().replace(" ", "-")
    text = f"The bands hold 50% and 90% of {scene.paths:,} simulated {measure} paths"
    text += "." if level is None else f", pulled towards {percent(level)} (dotted)."
    if band:
        rate = "Svensson short end" if band.column == SVENSSON else f"{short(band.column)} quote"
        text += f" Dashed: the 90% forecast of the {rate}, with estimation error."
    return paths_figure(run.times, parts, fit.dt if fit else 1.0), " ".join([text, *run.notes])
