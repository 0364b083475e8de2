"""The methods of calibration, and which of them suit a model and its data."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from engine.calibration.inputs.sample import MONTH, SVENSSON, has_quotes
from engine.calibration.parameters.roles import ModelClass, is_observed
from engine.data.panel import RatePanel
from engine.errors import require_choice
from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.pde import PdeModel
from engine.models.parameters import Role

CURVE_FIRST, LIKELIHOOD_FIRST, KALMAN = "curve-first", "likelihood-first", "kalman"
MLE, OLS, MOMENTS = FROM_HISTORY = ("mle", "ols", "moments")
PRICES, PRICES_RISK = ON_PRICES = ("prices", "prices-risk")
HJM_CONSTANT, HJM_EXPONENTIAL = FROM_BILLS = ("hjm-constant", "hjm-exponential")
# A point between the two orders. It needs a `tradeoff`, so it is not listed with the others.
FRONTIER = "frontier"
CLOSED = (CURVE_FIRST, LIKELIHOOD_FIRST, FRONTIER, *FROM_HISTORY)

# Beyond this many dates or quotes, even a quick search keeps a user waiting.
MANY_DATES, MANY_QUOTES = 600, 8000


@dataclass(frozen=True)
class Method:
    key: str
    title: str
    summary: str


_METHODS = (
    Method(
        CURVE_FIRST,
        "Curves first",
        "Fits the yield curves as closely as it can, and takes the rest from the history.",
    ),
    Method(
        LIKELIHOOD_FIRST,
        "Likelihood first",
        "Fits the short rate's history, and then the price of risk alone to the curves.",
    ),
    Method(
        KALMAN,
        "Kalman filter",
        "One likelihood for history and curves together, with the factors filtered.",
    ),
    Method(MLE, "Maximum likelihood", "Fits the short rate's history alone."),
    Method(OLS, "Least squares (OLS)", "Regresses each short rate on the one before it."),
    Method(MOMENTS, "Moments", "Takes the speed from the short rate's lag-one autocorrelation."),
    Method(
        PRICES,
        "Bond prices",
        "Least squares on bond prices, for every parameter that prices can tell.",
    ),
    Method(
        PRICES_RISK,
        "Bond prices, λ alone",
        "Fits the short rate's history, and then the price of risk alone to bond prices.",
    ),
    Method(
        HJM_CONSTANT,
        "HJM, constant volatility",
        "Ho–Lee's σ, by the likelihood of the shortest tenor's bill prices.",
    ),
    Method(
        HJM_EXPONENTIAL,
        "HJM, decaying volatility",
        "Hull–White's κ and σ, by the likelihood of the shortest tenor's bill prices.",
    ),
)
METHODS = {method.key: method for method in _METHODS}


def has_closed_form(Model: ModelClass) -> bool:
    """Whether both orders reduce to a scan over one speed, as for Vasicek."""
    return issubclass(Model, GaussianModel) and is_observed(Model)


def why_not_for_model(method: str, Model: ModelClass) -> str | None:
    require_choice("method", method, [*METHODS, FRONTIER])
    if method == KALMAN and not issubclass(Model, GaussianModel):
        return f"The Kalman filter is exact only for Gaussian models, and {Model.title} is not one."
    if method in (OLS, MOMENTS, *FROM_BILLS) and not (
        has_closed_form(Model) and not Model.submodel
    ):
        return f"This method rests on Vasicek's formulas and does not apply to {Model.title}."
    if method == FRONTIER and not has_closed_form(Model):
        return f"The frontier needs observed Gaussian factors, which {Model.title} does not have."
    if method not in (CURVE_FIRST, KALMAN, PRICES) and not is_observed(Model):
        return (
            f"{Model.title} has a factor that is not observed, so the short rate's history alone "
            "gives no likelihood. Use curves first."
        )
    return None


def why_not_for_tenors(method: str, Model: ModelClass, count: int) -> str | None:
    if method in FROM_HISTORY:
        return None
    hidden = len(Model.state_parameters()) - len(Model.observed)
    if count > hidden:
        return None
    if hidden:
        return (
            f"{Model.title} is fitted to yield curves, and needs at least {hidden + 1} tenors of a "
            f"month or longer beside the short rate; there are {count}. Use a file with more "
            "tenors, or a one-factor model."
        )
    return (
        "This method needs yield curves, and there is no tenor of a month or longer beside the "
        "short rate. Use maximum likelihood, which needs a history alone."
    )


def why_not_for_euro(Model: ModelClass, euro: RatePanel | None) -> str | None:
    if Model.submodel is not None and euro is None:
        return f"{Model.title} needs the euro area's rates as well. Add a euro file."
    return None


def why_not(
    method_key: str, Model: ModelClass, panel: RatePanel, euro: RatePanel | None = None
) -> str | None:
    """A sentence on why a method does not suit this model or these data; None if it does."""
    panels = [panel] if euro is None or Model.submodel is None else [panel, euro]
    return (
        why_not_for_model(method_key, Model)
        or why_not_for_euro(Model, euro)
        or why_not_for_tenors(method_key, Model, min(map(_curve_tenors, panels)))
    )


def _curve_tenors(panel: RatePanel) -> int:
    tenors = panel.tenors[has_quotes(panel) & np.isfinite(panel.tenors)]
    return int(np.count_nonzero(np.sort(tenors)[1:] > MONTH - 1e-9))


def default_method(Model: ModelClass, panel: RatePanel, euro: RatePanel | None = None) -> str:
    """Curve-first where there are curves, else maximum likelihood."""
    history_alone = why_not(CURVE_FIRST, Model, panel, euro) and not why_not(
        MLE, Model, panel, euro
    )
    return MLE if history_alone else CURVE_FIRST


def refits_quickly(method: str, Model: ModelClass) -> bool:
    """Whether a search has one factor to fit, and no differential equation to solve."""
    priced_by_pde = issubclass(Model, PdeModel) and method not in FROM_HISTORY
    return len(Model.state_parameters()) == 1 and not priced_by_pde and method != KALMAN


def is_slow(
    method_key: str,
    Model: ModelClass,
    panel: RatePanel,
    short: str | None = None,
    hold: Collection[str] = (),
) -> bool:
    """Whether the fit with its scan may take more than about half a second."""
    if short == SVENSSON:
        return True
    # The closed forms need a free price of risk and no correlation.
    blocking = {p.name for p in Model.parameters() if p.role in (Role.RISK, Role.CORRELATION)}
    if has_closed_form(Model) and method_key in CLOSED and blocking.isdisjoint(hold):
        return False
    if method_key in (CURVE_FIRST, PRICES) or not refits_quickly(method_key, Model):
        return True
    return len(panel.rates) > MANY_DATES or panel.rates.size > MANY_QUOTES
