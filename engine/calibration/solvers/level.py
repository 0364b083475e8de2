"""Where no price of risk can part the two measures' levels, the history sets the level.

Left to itself, least squares uses the real-world level as one more way to bend the curves, and
puts it anywhere. It keeps the level only where that leaves the rate within the history's range.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from engine.arrays import Array
from engine.calibration.objectives.evaluation import score
from engine.calibration.problem import HORIZON, Problem, Solution
from engine.calibration.solvers.optimise import SearchFailed
from engine.calibration.solvers.search import curves_then_history
from engine.models.cores.linear import decay
from engine.progress import Progress

LEAST_LEVEL = 1e-7


def _curves_pin_level(problem: Problem) -> bool:
    """A premium that is constant moves the level, and one that is proportional the speed."""
    names, dynamics = problem.roles.factors[0], problem.Model(**problem.known).dynamics
    power, alone = dynamics.factors[0].risk_power, dynamics.drivers[0] == 0
    parts = power == 0 or (power == 1 and alone and not problem.Model.submodel)
    free = bool(problem.Model.observed and names.speed) and {names.level, names.risk} <= set(
        problem.free
    )
    return free and not parts


def with_history_level(
    problem: Problem, level: Callable[[Array, float], float], insisting: float, progress: Progress
) -> Solution:
    """`level` takes a history and its years to its long-run mean.

    The curves insist on their own if it cuts F to the share `insisting`.
    """
    matched = bool(problem.roles.hidden)
    if not _curves_pin_level(problem):
        return curves_then_history(problem, [], matched, None, progress)
    names, sample = problem.roles.factors[0], problem.sample
    series = sample.observed[:, 0] - sample.observed[:, 1:].sum(axis=1)
    credible: list[Solution] = []
    with suppress(SearchFailed):
        own = curves_then_history(
            problem, [], matched, None, lambda done, text: progress(done / 2, text)
        )
        factor = own.model.dynamics.factors[0]
        drift = factor.constant - factor.reversion[0] * series[-1]
        ahead = series[-1] + drift * decay(factor.reversion[0], HORIZON)
        credible = [own] if series.min() <= ahead <= series.max() else []
    if credible and insisting == 1:
        return credible[0]
    floor = problem.Model(**problem.known).dynamics.floors[0, 0]
    mean = max(level(series, sample.years), floor + LEAST_LEVEL)
    tied = replace(problem, tied={names.level: mean})
    fit = curves_then_history(
        tied, credible, matched, None, lambda done, text: progress(0.25 + done / 2, text)
    )
    if credible and score(problem, credible[0]) < insisting * score(problem, fit):
        return credible[0]
    symbol = problem.roles.fields[names.level].symbol
    note = f"{symbol} is from the history, as the price of risk cannot shift the level here."
    return replace(fit, notes=(note,))
