"""How good forecasts of curves were, beside the forecast that nothing changes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from engine.arrays import Array
from engine.data.words import listed
from engine.studies.candidates import in_basis_points
from engine.studies.forecasts_curves import BAND
from engine.studies.forecasts_schedule import horizon_name
from engine.studies.scores import integrated_errors

NO_CHANGE = "No change"
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Score:
    """One forecaster at one horizon, over `count` forecast dates.

    `ratio` is its IRMSE over that of no change, and `p_value` the chance of so large a gain on it
    if the two were equally good. `short_coverage` and `band_score` judge the 90% band of
    `fit.forecast`: the share of the short column's outcomes inside it, and its interval score.
    """

    name: str
    horizon: float
    count: int
    irmse: float
    imae: float
    coverage: float
    ratio: float
    p_value: float
    short_coverage: float
    band_score: float


def score_horizon(
    horizon: float, forecasts: Mapping[str, Array], actual: Array, tau: Array, time: Array
) -> list[Score]:
    """Best first, over the cells that all have.

    A forecast is origins × (mean, low, high) × (τ, then the short column).
    """
    bands = _band_scores({name: each[:, 1:, -1] for name, each in forecasts.items()}, actual[:, -1])
    forecasts, actual = {name: each[..., :-1] for name, each in forecasts.items()}, actual[:, :-1]
    cells = np.isfinite(actual + sum(each[:, 0] for each in forecasts.values()))
    used = cells.any(axis=1)
    if not used.any():
        return []
    cells, actual, time = cells[used], actual[used], time[used]
    roots, sizes = {}, {}
    for name, forecast in forecasts.items():
        curves = zip(forecast[used, 0] - actual, cells, strict=True)
        errors = [integrated_errors(error[quoted], tau[quoted]) for error, quoted in curves]
        roots[name], sizes[name] = np.array(errors).T
    # Forecasts whose horizons overlap share their surprises.
    separate = min(len(time), 1 + (time[-1] - time[0]) / horizon)
    plain = roots[NO_CHANGE].mean()
    scores = []
    for name, forecast in forecasts.items():
        low, high = forecast[used, 1], forecast[used, 2]
        inside = ((low <= actual) & (actual <= high))[cells & np.isfinite(low)]
        irmse, imae = float(roots[name].mean()), float(sizes[name].mean())
        coverage = float(inside.mean()) if inside.size else math.nan
        ratio = float(irmse / plain) if plain else math.nan
        chance = _chance(roots[NO_CHANGE] - roots[name], separate)
        measures = irmse, imae, coverage, ratio, chance, *bands[name]
        scores.append(Score(name, horizon, len(time), *measures))
    return sorted(scores, key=lambda score: score.irmse)


def _band_scores(bands: Mapping[str, Array], actual: Array) -> dict[str, tuple[float, float]]:
    """Coverage and Winkler's interval score, on the dates for which all have a band."""
    known = np.isfinite(actual + sum(band.sum(axis=1) for band in bands.values()))
    scores = dict.fromkeys(bands, (math.nan, math.nan))
    for name, band in bands.items() if known.any() else ():
        low, high = band[known].T
        outside = np.abs(actual[known] - np.clip(actual[known], low, high))
        score = high - low + 2 / (1 - BAND) * outside
        scores[name] = float((outside == 0).mean()), float(score.mean())
    return scores


def _chance(gains: Array, separate: float) -> float:
    """A one-sided t test that counts only the forecasts that do not overlap."""
    if separate < 2 or not gains.std():
        return math.nan
    return float(stdtr(separate - 1, -gains.mean() / gains.std(ddof=1) * math.sqrt(separate)))


def verdict(scores: Sequence[Score], grades: Mapping[str, str]) -> tuple[str, ...]:
    """`grades` are for forecasts, by name. The first sentence is the answer."""
    models = [score for score in scores if score.name != NO_CHANGE]
    if not models:
        return ("No model gave a forecast that could be checked.",)
    best = {score.horizon: score for score in reversed(models)}
    winners = [best[horizon] for horizon in sorted(best) if best[horizon].ratio < 1]
    lost = listed((horizon_name(h) for h in sorted(best) if not best[h].ratio < 1), most=9)
    if not winners:
        nearest = min(models, key=lambda score: np.nan_to_num(score.ratio, nan=np.inf))
        return (
            f"No model beats the forecast that nothing changes, at {lost}.",
            f"The nearest is {nearest.name} at {horizon_name(nearest.horizon)}: "
            f"{_against(nearest, scores)}.",
        )
    # The best of many wins by luck more often than any one of them does.
    clear = [score for score in winners if score.p_value * len(models) < SIGNIFICANCE]
    sentences = [] if clear else ["No model clearly beats the forecast that nothing changes."]
    sentences += [
        f"At {horizon_name(score.horizon)}, {score.name} does better than no change "
        f"({_against(score, scores)}), which {'is more than' if score in clear else 'may be'} "
        f"luck, and its latest fit is {grades[score.name]} for forecasts."
        for score in sorted(winners, key=lambda score: score not in clear)
    ]
    return (*sentences, *([f"At {lost}, no model beats no change."] if lost else []))


def _against(score: Score, scores: Sequence[Score]) -> str:
    plain = next(s for s in scores if (s.name, s.horizon) == (NO_CHANGE, score.horizon))
    return f"an IRMSE of {in_basis_points(score.irmse)} against {in_basis_points(plain.irmse)}"
