"""The curves panel's view of a yield as the expected short rate plus a term premium."""

import numpy as np
import pandas as pd

from components.figures.curves import maturity_grid
from components.figures.style import Figure
from components.figures.term_premium import EXPECTED, PREMIUM, YIELD, premium_figure
from components.pages.workbench.scene import Scene
from components.ui.formats import basis_points, duration, percent
from engine.arrays import Array
from engine.models.base import Model
from engine.models.term_premium import expected_rates

USUAL_MATURITY = 10.0
MOST_DATES = 300


def premium_view(scene: Scene) -> tuple[Figure, str]:
    model, maturity = scene.model, _maturity(scene)
    grid = np.union1d(maturity_grid(scene.longest_maturity), maturity)
    today = _split(model, grid, model.base.state[None], pd.Index(grid))
    past, label = _history(scene, maturity), duration(maturity)
    sentences = [
        "A yield is the short rate expected on average over its life, plus a term premium.",
        _figures(today.iloc[int(grid.searchsorted(maturity))], label, scene),
        "The premium includes convexity, and rests on the real-world drift.",
    ]
    if not model.base.dynamics.has_risk_premium:
        sentences.append("With no price of risk here, it is convexity alone.")
    if model is not scene.declared and past is not None:
        sentences.append("The history is the unmatched model's.")
    return premium_figure(today, past, label, scene.fit.dt if scene.fit else 1), " ".join(sentences)


def _maturity(scene: Scene) -> float:
    """The longest fitted tenor up to the usual one, so that the yield is no extrapolation."""
    if scene.fit is None or scene.fit.market is None:
        return USUAL_MATURITY
    tenors = np.asarray(scene.fit.tenors)
    return float(tenors[tenors <= USUAL_MATURITY].max(initial=tenors.min()))


def _split(model: Model, tau: Array, states: Array, index: pd.Index) -> pd.DataFrame:
    yields = model.yields_at(tau, states).ravel()
    expected = expected_rates(model, tau, states).ravel()
    return pd.DataFrame({YIELD: yields, EXPECTED: expected, PREMIUM: yields - expected}, index)


def _history(scene: Scene, maturity: float) -> pd.DataFrame | None:
    """A shift belongs to today's curve, so the past goes without. Its premium is the same."""
    factors = scene.submodels[0].evaluation.factors.dropna() if scene.submodels else pd.DataFrame()
    if len(factors) < 2:
        return None
    kept = factors.iloc[np.unique(np.linspace(0, len(factors) - 1, MOST_DATES).round().astype(int))]
    return _split(scene.declared, np.array([maturity]), kept.to_numpy(), kept.index)


def _figures(split: "pd.Series[float]", label: str, scene: Scene) -> str:
    if not np.isfinite(split).all():
        return f"These parameters give no finite yield at {label}."
    whose = ", domestic" if scene.declared.submodel else ""
    return (
        f"Today at {label}{whose}: yield {percent(split[YIELD])}, expected "
        f"{percent(split[EXPECTED])}, premium {basis_points(split[PREMIUM])}."
    )
