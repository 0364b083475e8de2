"""A model's risk-neutral drift and state, from one day's curve."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from engine.arrays import Array
from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.inference.intervals import Interval
from engine.calibration.inference.uncertainty import MEANINGLESS
from engine.calibration.inference.verdict import (
    CURVES,
    FORECASTS,
    PRICES,
    USES,
    Finding,
    Judgement,
    judge,
)
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.solvers.one_curve import CurveSearch
from engine.calibration.summary import Summary, summarise
from engine.checks import require_decimals
from engine.curves.base import YieldCurve
from engine.data.words import counted, listed
from engine.errors import InputError, require_choice
from engine.models.base import DeclaredModel

# For a curve that has no quotes of its own.
USUAL_TENORS = (0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30)
# A volatility is read from the curve's convexity only where that makes the fit exact.
# A smoothed curve can be followed to a tenth of a basis point by absurd volatilities.
EXACT, FEWEST_SPARE = 1e-7, 3
DOUBTFUL_ERROR, UNUSABLE_ERROR = 0.001, 0.005
RISK_NEUTRAL_ONLY = (
    "One curve cannot tell expected rates from risk premia, so these parameters are risk-neutral. "
    "They price, but do not forecast: for that, fit a history."
)


@dataclass(frozen=True, eq=False, repr=False)
class CurveFit:
    """A model fitted to one curve. `table` has the market's and the model's yields by maturity.

    The other attributes mean what they do in a fit to a panel.
    """

    model: DeclaredModel
    table: pd.DataFrame
    objective: float
    held: dict[str, float]
    notes: tuple[str, ...]
    stderr: dict[str, float]
    intervals: dict[str, Interval]
    unidentified: dict[str, str]
    verdict: dict[str, Judgement]

    uncertainty_method = (
        "The errors take the misses at each maturity as independent. A model's misses are smooth, "
        "so they are too small."
    )

    def __repr__(self) -> str:
        return f"CurveFit({self.model!r})"

    @property
    def tenors(self) -> Array:
        return self.table.index.to_numpy(dtype=float)

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.table["fitted"] - self.table["market"]) ** 2)))

    def summary(self) -> Summary:
        """The estimates with their errors, the verdict and notes, to print or to display."""
        return summarise(self, f"{self.model.title} on one curve of {len(self.table)} yields", [])


def fit_curve(
    Model: ModelClass,
    curve: YieldCurve,
    method: Estimator,
    weights: str,
    hold: Mapping[str, float] | None,
) -> CurveFit:
    held, fields = _checked(Model, method, hold), parameter_map(Model).fields
    tau = np.array(curve.tenors or USUAL_TENORS, dtype=float)
    require_decimals(tau, market := curve.yields(tau), "panel")
    search = CurveSearch(Model, tau, market, tau if weights == "tau2" else np.ones_like(tau), held)
    if len(search.drift) > len(tau):
        raise InputError(
            f"The curve has {counted(len(tau), 'quote')}, and {Model.title} needs at least "
            f"{len(search.drift)}, one for each of {_symbols(Model, search.drift)}. Hold some of "
            "them, or use a model with fewer factors.",
            "hold",
        )
    found, unknown = search.best(search.drift), {}
    if search.shocks and len(tau) >= len(search.drift + search.shocks) + FEWEST_SPARE:
        freer = search.best(search.drift + search.shocks, found.model)
        exact = np.abs(freer.model.yields(tau) - market).max() < EXACT
        found = freer if exact and 100 * freer.objective < found.objective else found
    findings = []
    if search.shocks:
        symbols, fitted = _symbols(Model, search.shocks), search.shocks[0] in found.stderr
        what = "were read from its slight convexity" if fitted else "stand at the model's defaults"
        reason = (
            f"One curve barely identifies volatility, so the values of {symbols} {what}. "
            "Option prices rest on them: hold them at values from a history or from option quotes."
        )
        findings.append(Finding(PRICES, 1, reason))
        unknown = {} if fitted else dict.fromkeys(search.shocks, reason)
    for name in search.unseen:
        unknown[name] = f"One curve does not identify {fields[name].symbol}, so it is not fitted."
    stderr, reach = {}, float(stdtrit(max(len(tau) - len(found.stderr), 1), 0.975))
    for name, error in found.stderr.items():
        if error < MEANINGLESS * max(abs(getattr(found.model, name)), fields[name].scale):
            stderr[name] = error
        else:
            unknown[name] = (
                f"This curve does not identify {fields[name].symbol}. Hold it, or add quotes."
            )
    if loose := [name for name in found.stderr if name not in stderr]:
        reason = f"The curve does not identify {_symbols(Model, loose)}. Hold it, or add quotes."
        findings.append(Finding(PRICES, 1, reason))
    intervals = {
        name: tuple(
            np.clip(
                getattr(found.model, name) + reach * error * np.array([-1, 1]),
                fields[name].domain.low,
                fields[name].domain.high,
            ).tolist()
        )
        for name, error in stderr.items()
    }
    table = pd.DataFrame(
        {"market": market, "fitted": found.model.yields(tau)}, pd.Index(tau, name="maturity")
    )
    error = float(np.sqrt(np.mean((table["fitted"] - market) ** 2)))
    notes = (RISK_NEUTRAL_ONLY, *(each.reason for each in findings), *found.model.notes())
    gravity = (error > DOUBTFUL_ERROR) + (error > UNUSABLE_ERROR)
    reason = f"The yields miss the curve by {1e4 * error:,.1f} bp."
    reason += " Try more factors, or match the curve exactly." * bool(gravity)
    findings += [Finding(use, gravity, reason) for use in (CURVES, PRICES)]
    findings.append(Finding(FORECASTS, 2, RISK_NEUTRAL_ONLY))
    verdict = {use: judge(findings, use) for use in USES}
    return CurveFit(
        found.model, table, found.objective, held, notes, stderr, intervals, unknown, verdict
    )


def _symbols(Model: ModelClass, names: list[str]) -> str:
    return listed((parameter_map(Model).fields[name].symbol for name in names), most=12)


def _checked(
    Model: ModelClass, method: Estimator, hold: Mapping[str, float] | None
) -> dict[str, float]:
    if Model.submodel:
        raise InputError(
            f"{Model.title} describes two markets, and one curve cannot tell them apart. Choose "
            "another model, or fit a history of both.",
            "Model",
        )
    if method.speed_from is not Evidence.CURVES:
        raise InputError(
            f"{method.title} needs a history. For one curve, leave the method out.", "method"
        )
    if not isinstance(hold, Mapping | None):
        raise InputError("hold must map names to values, such as {'sigma': 0.01}.", "hold")
    fields = parameter_map(Model).fields
    for name in hold or {}:
        require_choice("hold", name, fields)
    return {name: fields[name].checked(value) for name, value in (hold or {}).items()}
