"""The fit that the state asks for, and the model that the sliders make of it."""

from dataclasses import dataclass
from typing import Any

from components.background.jobs import job
from components.state.curves import MarketCurve, todays_curve
from components.state.fields import Flag, State, parse_number
from components.state.forecast_band import ForecastBand, forecast_band
from components.state.keys import FIT_KEYS
from components.state.selection import TRADEOFF, Selection, held, model_class, select
from components.state.sources import NoDataError, curve_source
from engine import InputError, Shifted, calibrate
from engine.calibration.estimators.registry import ESTIMATORS, is_slow, why_not
from engine.calibration.fit import Fit
from engine.calibration.inference.verdict import PRICES, Judgement
from engine.models.base import DeclaredModel, Model
from engine.progress import Progress

FITTING_SHARE = 0.5  # of the progress bar; the scan takes about as long
SHIFTED = Flag("shifted", "Match the market curve")


def calibration_keywords(selection: Selection, state: State) -> dict[str, Any]:
    method = selection.method(state)
    keywords = selection.options(state) | {"method": method, "hold": held(state)}
    if ESTIMATORS[method].needs_tradeoff:
        keywords["tradeoff"] = TRADEOFF.read(state)
    return keywords


def fit_is_slow(state: State) -> bool:
    selection = select(state)
    keywords = calibration_keywords(selection, state)
    method = keywords["method"]
    if reason := why_not(method, selection.model_class, selection.panel, selection.euro):
        raise InputError(reason)
    return is_slow(
        method, selection.model_class, selection.panel, state.get("short"), keywords["hold"]
    )


@job("calibration", "Calibrating", FIT_KEYS, fit_is_slow)
def calibrated(state: State, progress: Progress) -> tuple[Fit, ForecastBand | None]:
    """What the panels need of a fit is computed now, so that it is cached with it."""

    def fitting(fraction: float, text: str) -> None:
        progress(FITTING_SHARE * fraction, text)

    selection = select(state)
    keywords = calibration_keywords(selection, state)
    fit = calibrate(
        selection.model_class, selection.panel, euro=selection.euro, progress=fitting, **keywords
    )
    progress(FITTING_SHARE, "Refitting along the objective")
    for part in filter(None, (fit, fit.euro)):
        _ = part.scan
    progress(0.95, "Grading the fit")
    _ = fit.verdict
    return fit, forecast_band(fit)


def calibration(state: State) -> Fit:
    return calibrated(state)[0]


@dataclass(frozen=True)
class Current:
    """`model` is what the page shows: the sliders' values, shifted if that is asked for.

    Where the data cannot be fitted, `fit` is None, `failure` says why, and the sliders start
    from the model's defaults. `market` is the curve that is matched, if one is.
    """

    model: Model
    fit: Fit | None
    failure: InputError | None
    selection: Selection | None
    band: ForecastBand | None = None
    market: MarketCurve | None = None

    @property
    def refused(self) -> bool:
        """Data are chosen but cannot be fitted, so the defaults must not pass for their fit."""
        return self.failure is not None and not isinstance(self.failure, NoDataError)

    @property
    def left_fit(self) -> bool:
        return self.fit is not None and self.model.base != self.fit.model

    def judgement(self, use: str) -> Judgement | None:
        """Of the fit, wherever the sliders are. Matching the curve mends some faults in prices."""
        if self.fit is None:
            return None
        matched = use == PRICES and isinstance(self.model, Shifted)
        return self.fit.verdict_when_matched if matched else self.fit.verdict[use]


def current(state: State) -> Current:
    """Raises `Pending` while a slow fit has yet to run."""
    chosen = model_class(state)
    fit = failure = selection = band = None
    try:
        selection = select(state)
        fit, band = calibrated(state)
    except InputError as error:
        failure = error
    declared = with_sliders(fit.model if fit else chosen(), state)
    if not SHIFTED.read(state):
        return Current(declared, fit, failure, selection, band)
    if selection is None and curve_source(state) is None:
        raise InputError(
            "There is no market curve to match. Choose data, or give a curve on the Market page.",
            SHIFTED.key,
        )
    market = todays_curve(state)
    return Current(Shifted(declared, market.curve), fit, failure, selection, band, market)


def with_sliders(model: DeclaredModel, state: State) -> DeclaredModel:
    given = [p for p in model.parameters() if p.name in state]
    return model.with_values(**{p.name: parse_number(state[p.name], p.name, p.name) for p in given})


def matching_notes(now: Current) -> list[str]:
    if now.market is None:
        return []
    market, model = now.market, now.model
    return [
        f"{model.name} is {model.base.title} plus a function of time. It reprices the curve of "
        f"{market.origin()}, which {market.description()}.",
        *market.doubts,
    ]
