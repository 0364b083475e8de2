"""Where no price of risk can part the two measures' levels, the history sets the level.

Left to itself, least squares uses the real-world level as one more way to bend the curves, and
puts it anywhere. It keeps the level only where that leaves the rate within the history's range.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.evaluation import evaluate
from engine.calibration.problem import HORIZON, Problem, Solution
from engine.calibration.solvers.optimise import SearchFailed
from engine.models.cores.linear import decay
from engine.progress import Progress, quietly

Search = Callable[[Problem, list[Solution], Progress], Solution]

LEAST_LEVEL = 1e-7
# The shares to which a level must cut F to replace the history's, and to pull it.
INSISTING, OVERWHELMING = 0.7, 0.1
# Curves with an error below this may take the rate this far outside a short history's range.
EXACT, MARGIN = 5e-5, 0.02


def _curves_pin_level(problem: Problem) -> bool:
    """A premium that is constant moves the level, and one that is proportional the speed."""
    names, dynamics = problem.roles.factors[0], problem.Model(**problem.known).dynamics
    power, alone = dynamics.factors[0].risk_power, dynamics.drivers[0] == 0
    parts = power == 0 or (power == 1 and alone and not problem.Model.submodel)
    free = {names.level, names.risk} <= set(problem.free)
    return bool(problem.Model.observed and names.speed) and free and not parts


def history_mean(series: Array, years: float) -> float:
    return float(series.mean())


def with_history_level(
    search: Search,
    problem: Problem,
    progress: Progress,
    level: Callable[[Array, float], float] = history_mean,
    own_first: bool = True,
) -> Solution:
    """`level` takes a history and its years to its long-run mean.

    If `own_first`, a credible level of the curves' own stands even where they do not insist.
    """
    if not _curves_pin_level(problem):
        return search(problem, [], progress)
    names, sample, sub = problem.roles.factors[0], problem.sample, problem.subsample
    series = sample.short_quotes - (sub.short_quotes if sub else 0.0)
    if not (series := series[np.isfinite(series)]).size:
        return search(problem, [], progress)
    floor = problem.Model(**problem.known).dynamics.floors[0, 0] + LEAST_LEVEL
    symbol = problem.roles.fields[names.level].symbol

    def at(mean: float, starts: list[Solution], report: Progress) -> Solution:
        tied = {names.level: max(mean, floor)}
        fit = search(replace(problem, tied=tied), starts, report)
        note = f"{symbol} is from the history, as the price of risk cannot shift the level here."
        return replace(fit, notes=(*fit.notes, note), tied=tied)

    def error(fit: Solution) -> float:
        return evaluate(problem, fit, fit.model).objective or 0.0

    try:
        own = search(problem, [], lambda done, text: progress(done / 2, text))
    except SearchFailed:
        return at(level(series, sample.years), [], quietly)
    factor = own.model.dynamics.factors[0]
    drift = factor.constant - factor.reversion[0] * series[-1]
    ahead = series[-1] + drift * float(decay(factor.reversion[0], HORIZON))
    outside = max(series.min() - ahead, ahead - series.max())
    exact = (evaluate(problem, own, own.model).rmse or 0.0) < EXACT
    if (outside <= 0 and own_first) or (outside < MARGIN and exact):
        return own
    mean, starts = level(series, sample.years), [own] if outside < MARGIN else []
    fit = at(mean, starts, lambda done, text: progress(0.5 + done / 2, text))
    if outside > 0 and error(own) < OVERWHELMING * error(fit):
        # The history's level is itself uncertain, and the curves may have two errors' worth.
        e_folds = abs(fit.model.dynamics.factors[0].reversion[0]) * sample.years
        reach = 2 * series.std() * math.sqrt(2 / (2 + e_folds))
        mean = float(np.clip(mean + math.copysign(reach, drift), series.min(), series.max()))
        own, outside = at(mean, [own], quietly), 0.0
    return own if outside <= 0 and error(own) < INSISTING * error(fit) else fit
