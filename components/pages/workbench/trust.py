"""The jobs that say how far a fit can be trusted. Each runs only when its result is shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from components.background.jobs import job
from components.state.fields import State
from components.state.fitting import calibration, fit_is_slow
from components.state.keys import DATA_KEYS, FIT_KEYS, OPTION_KEYS
from components.state.selection import select
from engine.calibration.inference.profiles import Profile
from engine.progress import Progress
from engine.studies.frontier import Tradeoff, frontier


@dataclass(frozen=True)
class ErrorBars:
    """Standard errors, or bias-corrected estimates, with their intervals."""

    values: Mapping[str, float]
    intervals: Mapping[str, tuple[float, float]]
    method: str = ""
    unidentified: Mapping[str, str] = field(default_factory=dict)


def _always_slow(state: State) -> bool:
    select(state)
    return True


@job("errors", "Estimating the standard errors", FIT_KEYS, fit_is_slow)
def errors(state: State, _: Progress) -> ErrorBars:
    fit = calibration(state)
    return ErrorBars(fit.stderr, fit.intervals, fit.uncertainty_method, fit.unidentified)


@job("bias", "Correcting the bias", FIT_KEYS, fit_is_slow)
def bias(state: State, _: Progress) -> ErrorBars:
    fit = calibration(state)
    return ErrorBars(fit.corrected, fit.corrected_intervals)


@job("profiles", "Profiling each parameter", FIT_KEYS, _always_slow)
def profiles(state: State, _: Progress) -> Mapping[str, Profile]:
    return calibration(state).profiles


@job("frontier", "Tracing the trade-off", (*DATA_KEYS, *OPTION_KEYS, "model"), _always_slow)
def trade_off(state: State, _: Progress) -> Tradeoff:
    chosen = select(state)
    return frontier(chosen.model_class, chosen.panel, euro=chosen.euro, **chosen.options(state))
