"""Where no price of risk can part the two measures' levels, the history sets the level.

Left to itself, least squares uses the real-world level as one more way to bend the curves, and
puts it anywhere. It keeps the level only where that leaves the rate within the history's range.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.evaluation import evaluate
from engine.calibration.problem import HORIZON, Problem, Solution
from engine.calibration.solvers.optimise import SearchFailed
from engine.models.cores.linear import decay
from engine.progress import Progress

Search = Callable[[Problem, list[Solution], Progress], Solution]

LEAST_LEVEL = 1e-7
# Curves that are all but exact may take the rate this far outside a short history's range.
MARGIN, OVERWHELMING = 0.02, 0.1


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
    insisting: float = 1.0,
) -> Solution:
    """`level` takes a history and its years to its long-run mean.

    A credible level of the curves' own stands if it cuts F to the share `insisting`.
    """
    if not _curves_pin_level(problem):
        return search(problem, [], progress)
    names, sample, sub = problem.roles.factors[0], problem.sample, problem.subsample
    series = sample.short_quotes - (sub.short_quotes if sub else 0.0)
    if not (series := series[np.isfinite(series)]).size:
        return search(problem, [], progress)
    outside = math.inf
    with suppress(SearchFailed):
        own = search(problem, [], lambda done, text: progress(done / 2, text))
        factor = own.model.dynamics.factors[0]
        drift = factor.constant - factor.reversion[0] * series[-1]
        ahead = series[-1] + drift * float(decay(factor.reversion[0], HORIZON))
        outside = max(series.min() - ahead, ahead - series.max())
    if outside <= 0 and insisting == 1:
        return own
    floor = problem.Model(**problem.known).dynamics.floors[0, 0]
    tied = {names.level: max(level(series, sample.years), floor + LEAST_LEVEL)}
    starts = [own] if outside < MARGIN else []
    fit = search(
        replace(problem, tied=tied), starts, lambda done, text: progress(0.5 + done / 2, text)
    )
    if starts:
        errors = [evaluate(problem, each, each.model).objective or 0.0 for each in (own, fit)]
        if errors[0] < (insisting if outside <= 0 else OVERWHELMING) * errors[1]:
            return own
    symbol = problem.roles.fields[names.level].symbol
    note = f"{symbol} is from the history, as the price of risk cannot shift the level here."
    return replace(fit, notes=(*fit.notes, note), tied=tied)
