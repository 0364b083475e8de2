"""The panel of yield curves, with its views of the term premium and of correlations."""

import numpy as np
import pandas as pd

from components.background.jobs import Pending
from components.figures.curves import (
    ModelCurve,
    SubModelCurves,
    correlations_figure,
    curves_figure,
    maturity_grid,
)
from components.figures.style import Figure
from components.pages.workbench.premium_view import premium_view
from components.pages.workbench.scene import Scene, SubModelFit
from components.pages.workbench.two_stage import two_stage_state
from components.state.curves import curve_on
from components.state.fitting import calibration
from components.state.selection import METHOD
from components.ui.date_controls import row_on
from components.ui.formats import basis_points, duration
from engine import InputError, Shifted
from engine.arrays import Array
from engine.calibration.estimators.registry import TWO_STAGE
from engine.calibration.fit import Fit
from engine.calibration.inputs.sample import row_name
from engine.models.base import DeclaredModel, Model
from engine.models.structure import tenor_correlations

CORRELATION_TENORS = np.array([1 / 12, 0.25, 1, 2, 5, 10, 30])
NOTHING = np.array([])


def curve_panel(scene: Scene) -> tuple[Figure, str]:
    views = {"yields": _yields, "premium": premium_view, "correlations": _correlations}
    return views[scene.curve_view](scene)


def _correlations(scene: Scene) -> tuple[Figure, str]:
    correlations = tenor_correlations(scene.declared, CORRELATION_TENORS)
    if np.isnan(correlations).all():
        raise InputError("No yield has any volatility today, so there are no correlations.")
    text = "How yields of two maturities move together. One factor would give 1 throughout."
    return correlations_figure([duration(t) for t in CORRELATION_TENORS], correlations), text


def _yields(scene: Scene) -> tuple[Figure, str]:
    grid = maturity_grid(scene.longest_maturity)
    if scene.fit is None or scene.fit.market is None:
        curve = _curve(scene.model.name, scene.model, grid, NOTHING)
        text = "The model's yield curve today: what a zero-coupon bond of each maturity earns."
        return curves_figure(grid, [SubModelCurves("", NOTHING, NOTHING, [curve])]), text
    dates = scene.fit.market.index
    row = row_on(scene.date, dates)
    others, remarks = _two_stage_fits(scene, scene.fit)
    parts = [_submodel(scene, part, dates[row], grid, others) for part in scene.submodels]
    errors = parts[0].errors / 10_000
    errors = errors[np.isfinite(errors)]
    day = row_name(dates, row)
    text = f"On {day} there is no quote or no short rate to compare."
    if errors.size:
        miss = basis_points(float(np.sqrt(np.mean(errors**2))))
        dots = "domestic" if parts[1:] else "market's"
        text = f"On {day} the model misses the {dots} dots by {miss} (RMSE)."
    if others:
        remarks.append("Scroll down for a table of both fits.")
    if scene.now.market and scene.now.market.is_separate:
        remarks.append(f"The matched model follows {scene.now.market.origin()} instead.")
    return curves_figure(grid, parts), " ".join([text, *remarks])


def _two_stage_fits(scene: Scene, fit: Fit) -> tuple[list[Fit], list[str]]:
    fits, remarks = [], []
    for method in TWO_STAGE if scene.two_stage else ():
        try:
            if method != fit.method or fit.held:
                fits.append(calibration(two_stage_state(scene.state, method)))
            elif scene.now.left_fit:
                fits.append(fit)
        except Pending as pending:
            scene.request.pending = scene.request.pending or pending
        except InputError as error:
            remarks.append(f"{METHOD.options[method]}: {error}")
    return fits, remarks


def _submodel(
    scene: Scene, part: SubModelFit, day: object, grid: Array, others: list[Fit]
) -> SubModelCurves:
    fit, is_euro = part.fit, part.fit is not scene.fit
    if fit.market is None or day not in fit.market.index:
        return SubModelCurves(part.name, NOTHING, NOTHING, [])
    tenors, quotes = np.asarray(fit.tenors), fit.market.to_numpy()[fit.market.index.get_loc(day)]
    # Today the sliders give the state; on other dates the data do.
    today = day == fit.history.index[-1]
    model: Model | None = part.model if today else _on(day, part.model, part.evaluation.factors)
    name = METHOD.options[fit.method] if scene.two_stage and not scene.now.left_fit else "Model"
    shown = [(name, model)]
    if model and not is_euro and (market := scene.now.market) and scene.now.selection:
        if not market.is_separate:
            panel = scene.now.selection.panel
            curve = market.curve if today else curve_on(market.source, panel, day, scene.state)
            shown = [(scene.model.name, Shifted(model, curve)), (model.name, model)]
        elif today:  # the dots are the history's, so the errors are the unmatched model's
            shown = [(model.name, model), (f"{scene.model.name}, on today's curve", scene.model)]
    for other in others:
        if same := other.euro if is_euro else other:
            shown.append((METHOD.options[other.method], _on(day, same.model, same.factors)))
    curves = [_curve(*each, grid, tenors) for each in shown]
    return SubModelCurves(part.name, tenors, quotes, curves)


def _on(day: object, model: DeclaredModel, factors: pd.DataFrame) -> DeclaredModel | None:
    try:
        return model.with_state(factors.to_numpy()[factors.index.get_loc(day)])
    except (InputError, KeyError):  # no short rate that day
        return None


def _curve(name: str, model: Model | None, grid: Array, tenors: Array) -> ModelCurve:
    tau = np.append(grid, tenors)
    yields = model.yields_at(tau, model.base.state[None])[0] if model else np.nan * tau
    return ModelCurve(name, yields[: len(grid)], yields[len(grid) :])
