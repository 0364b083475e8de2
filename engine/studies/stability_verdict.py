"""A window's fit, and whether the windows agree."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from engine.calibration.estimators.base import Evidence
from engine.calibration.fit import Fit
from engine.calibration.inference.intervals import Interval
from engine.calibration.parameters.parameter_map import parameters
from engine.data.words import listed
from engine.models.parameters import Parameter, Role
from engine.studies.candidates import Candidate

# The intervals of fewer dates are not to be trusted.
FEWEST_JUDGED = 20
MISS_CHANCE, SIGNIFICANCE = 0.05, 0.02
# One window is enough if it misses by this many times its interval's reach.
FAR_MISS = 4.0
# A short history overstates the speed, and so the certainty of the level and the price of risk.
SPEED_FROM_HISTORY = (Evidence.HISTORY, Evidence.BILLS)
FEWEST_HALF_LIVES = 25


@dataclass(frozen=True, eq=False)
class Window:
    """A fit to the dates in `index`, or the reason why there is none."""

    label: str
    index: "pd.Index[int]"
    fit: Fit | None
    reason: str
    intervals: Mapping[str, Interval] = field(default_factory=dict)


def verdict(
    candidate: Candidate, fitted: Sequence[Window]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of the parameters that drift, and the finding in sentences."""
    if len(fitted) < 2:
        return (), ("Fewer than two windows could be fitted: each row gives its reason.",)
    windows = [window for window in fitted if len(window.index) >= FEWEST_JUDGED]
    drifts = {p: _drifts(p, windows) for p in parameters(candidate.Model)}
    judged = [p for p in drifts if drifts[p] is not None]
    unsure = []
    from_history = candidate.estimator.speed_from in SPEED_FROM_HISTORY
    if from_history and _half_lives(fitted) < FEWEST_HALF_LIVES:
        unsure = [p for p in judged if p.role in (Role.LEVEL, Role.DRIFT, Role.RISK)]
    drifting = [p for p in judged if drifts[p] and p not in unsure]
    steady = [p for p in judged if not drifts[p] and p not in unsure]
    title = candidate.Model.title
    if drifting:
        sentences = [
            f"{title} is not stable on these data: the windows disagree on {_symbols(drifting)} "
            "by more than the intervals allow."
        ]
    elif steady:
        sentences = [f"{title} shows no clear instability on these data."]
    else:
        sentences = [
            f"Stability cannot be judged: that takes two separate windows of {FEWEST_JUDGED} or "
            "more dates, with intervals, so choose other windows or more data."
        ]
    if steady:
        sentences.append(
            f"In {_symbols(steady)}, the windows differ by no more than the intervals allow. "
            "Where those are wide, that is weak evidence of stability."
        )
    if unsure:
        sentences.append(
            f"Not judged: {_symbols(unsure)}. In windows this short, the history overstates the "
            "speed, which can make those intervals too narrow."
        )
    return tuple(p.name for p in drifting), tuple(sentences)


def _drifts(parameter: Parameter, windows: Sequence[Window]) -> bool | None:
    """Whether the intervals miss the median too often or too far; None if too few can tell."""
    found = [
        (getattr(window.fit.model, parameter.name), *window.intervals[parameter.name])
        for window in windows
        if window.fit and parameter.name in window.intervals
    ]
    if not found:
        return None
    # Overlapping windows repeat each other's evidence.
    dates = np.concatenate([window.index for window in windows])
    if (trials := round(len(found) * len(np.unique(dates)) / len(dates))) < 2:
        return None
    estimates, lows, highs = np.array(found).T
    gaps = np.median(estimates) - estimates
    reaches = np.abs(np.where(gaps > 0, highs, lows) - estimates)
    misses = round(trials * float(np.mean(np.abs(gaps) > reaches)))
    often = bdtrc(misses - 1, trials, MISS_CHANCE) < SIGNIFICANCE
    return bool(often or (np.abs(gaps) > FAR_MISS * reaches).any())


def _half_lives(windows: Sequence[Window]) -> float:
    """How many of them a typical window spans."""
    fits = [window.fit for window in windows if window.fit]
    spans = [len(fit.history) * fit.dt / (fit.model.half_life() or math.inf) for fit in fits]
    return float(np.median(spans))


def _symbols(declared: Sequence[Parameter]) -> str:
    return listed((p.symbol for p in declared), most=12)
