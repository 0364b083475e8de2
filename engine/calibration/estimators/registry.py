"""Every estimator, by its key, and which of them suit a model and its data."""

from collections.abc import Collection

import numpy as np

from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.estimators.curve_first import CurveFirst
from engine.calibration.estimators.frontier import Frontier
from engine.calibration.estimators.hjm import HjmConstant, HjmExponential
from engine.calibration.estimators.kalman import Kalman
from engine.calibration.estimators.likelihood_first import LikelihoodFirst
from engine.calibration.estimators.mle import MaximumLikelihood
from engine.calibration.estimators.moments import Moments
from engine.calibration.estimators.ols import LeastSquares
from engine.calibration.estimators.prices import Prices
from engine.calibration.estimators.prices_risk import PricesRisk
from engine.calibration.estimators.recommended import Recommended
from engine.calibration.inputs.arguments import why_not_without_euro
from engine.calibration.inputs.sample import MONTH, SVENSSON, has_quotes
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.data.panel import RatePanel
from engine.errors import require_choice
from engine.models.parameters import Role

_DECLARED = (
    Recommended(),
    CurveFirst(),
    LikelihoodFirst(),
    Kalman(),
    MaximumLikelihood(),
    LeastSquares(),
    Moments(),
    Prices(),
    PricesRisk(),
    HjmConstant(),
    HjmExponential(),
    Frontier(),
)
ESTIMATORS: dict[str, Estimator] = {each.key: each for each in _DECLARED}
# Those that need no argument of their own, and so can be compared and studied.
METHODS = {key: each for key, each in ESTIMATORS.items() if not each.needs_tradeoff}
TWO_STAGE = CurveFirst.key, LikelihoodFirst.key

# Beyond this many dates or quotes, even a quick search keeps a user waiting.
MANY_DATES, MANY_QUOTES = 600, 8000
# Past either of these even a closed form is slow, with its verdict and errors.
HUGE_DATES, HUGE_QUOTES = 50_000, 500_000


def estimator(key: str) -> Estimator:
    require_choice("method", key, ESTIMATORS)
    return ESTIMATORS[key]


def why_not(
    key: str, Model: ModelClass, panel: RatePanel, euro: RatePanel | None = None
) -> str | None:
    """A sentence on why a method does not suit this model or these data; None if it does."""
    panels = [panel, euro] if euro is not None and Model.submodel else [panel]
    return (
        estimator(key).why_not(Model)
        or why_not_without_euro(Model, euro)
        or estimator(key).why_not_for_tenors(Model, min(map(_curve_tenors, panels)))
    )


def _curve_tenors(panel: RatePanel) -> int:
    tenors = panel.tenors[has_quotes(panel) & np.isfinite(panel.tenors)]
    return int(np.count_nonzero(np.sort(tenors)[1:] > MONTH - 1e-9))


def default_method(Model: ModelClass, panel: RatePanel, euro: RatePanel | None = None) -> str:
    """Curve-first where there are curves, else maximum likelihood."""
    keys = CurveFirst.key, MaximumLikelihood.key
    return next((key for key in keys if not why_not(key, Model, panel, euro)), keys[0])


def is_slow(
    key: str,
    Model: ModelClass,
    panel: RatePanel,
    short: str | None = None,
    hold: Collection[str] = (),
) -> bool:
    """Whether the fit with its scan may take more than about half a second."""
    method = estimator(key).with_tenors(Model, _curve_tenors(panel))
    if short == SVENSSON or len(panel.rates) > HUGE_DATES or panel.rates.size > HUGE_QUOTES:
        return True
    # The closed forms need a free price of risk and no correlation.
    fields = parameter_map(Model).fields
    blocked = any(fields[n].role in (Role.RISK, Role.CORRELATION) for n in hold if n in fields)
    if method.is_closed_for(Model) and not blocked:
        return False
    if method.speed_from is Evidence.CURVES or not method.refits_quickly(Model):
        return True
    return len(panel.rates) > MANY_DATES or panel.rates.size > MANY_QUOTES
