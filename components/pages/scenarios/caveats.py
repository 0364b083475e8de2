"""What a reviewer should know of a set that its martingale test cannot tell."""

import numpy as np

from components.pages.price.chosen import Implied
from components.pages.price.model_summary import doubts, reach
from components.state.fitting import Current
from components.ui.formats import basis_points, duration, percent
from engine import InputError, Scenarios
from engine.calibration.inference.verdict import FORECASTS, PRICES
from engine.models.dynamics import REAL
from engine.pricing.explosive import explosive_note
from engine.pricing.martingale import MartingaleTest

# A real-world drift that carries the mean short rate this far is more likely noise than a forecast.
FAR_DRIFT = 0.05
LARGE_GAP = 0.0025


def use(wanted: Scenarios) -> str:
    """What the fit must be good for."""
    return FORECASTS if wanted.measure == REAL else PRICES


def warnings(wanted: Scenarios, now: Current) -> list[str]:
    found = _far_drift(wanted, now), _extrapolation(wanted, now), explosive_note(wanted.model)
    return [*doubts(now), *filter(None, found)]


def sampling_warnings(test: MartingaleTest) -> list[str]:
    """A sound set can pass, and still be far from the curve."""
    gaps = np.abs(test.yield_errors)
    worst = int(gaps.argmax())
    if not test.passed or gaps[worst] < LARGE_GAP:
        return []
    drawn = "Before their adjustment the paths" if test.adjustment else "The paths"
    return [
        f"Sampling error is large. {drawn} value the bond of {duration(test.maturities[worst])} at "
        f"{percent(test.means[worst] / test.bond_prices[worst])} of its price, a gap in yield of "
        f"{basis_points(gaps[worst])}. Use more paths, a shorter horizon, or a model with less "
        "volatility or more mean reversion."
    ]


def _extrapolation(wanted: Scenarios, now: Current) -> str:
    if not 0 < reach(now) < wanted.horizon:
        return ""
    return (
        f"The market yields in use end at {duration(reach(now))}, and the paths run to "
        f"{duration(wanted.horizon)}. Beyond that they rest on an extrapolation."
    )


def _far_drift(wanted: Scenarios, now: Current) -> str:
    """For a model that is not the fit's own, since the verdict does not cover it."""
    if wanted.measure == REAL and isinstance(now, Implied):
        return (
            "Option quotes tell no real-world drift, so these paths are the risk-neutral ones. For "
            "a forecast, use a model calibrated to a history."
        )
    if wanted.measure != REAL or (now.fit and now.model == now.fit.model):
        return ""
    today = float(wanted.model.yields(0.0))
    try:
        mean = float(wanted.model.law(wanted.horizon).mean())
    except InputError as error:
        return str(error)
    if abs(mean - today) < FAR_DRIFT:
        return ""
    return (
        f"These real-world paths take the short rate from {percent(today)} to a mean of "
        f"{percent(mean)} in {duration(wanted.horizon)}. A history tells its drift poorly: if that "
        "is not your view, hold the long-run level on the Workbench."
    )
