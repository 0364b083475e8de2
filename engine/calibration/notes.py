"""What a careful analyst would notice in a fit."""

import numpy as np

from engine.calibration import methods as m
from engine.calibration.layout import declared, factor_names
from engine.calibration.problem import Problem, Solution
from engine.data.words import listed
from engine.models.parameters import Unit

SWITCHED = (
    "The curves give no usable volatility (such as a variance at or below zero), so it was taken "
    "from the history instead."
)
FLAT = (
    "The objective is nearly flat: halving or doubling the speed changes F by less than 1%, so "
    "the curves say little about it."
)
ON_PRICES = "F is here the mean squared error of the prices of bonds that pay 1."
FAR_RATIO = 2.0
IMPLAUSIBLE_LEVEL = 5.0  # times the typical rate


def far_volatility(ratio: float) -> tuple[str, ...]:
    """A note if the curves' volatility, `ratio` times the history's, is far from it."""
    if 1 / FAR_RATIO < ratio < FAR_RATIO:
        return ()
    return (
        f"The volatility from the curves is {ratio:,.{0 if ratio > 10 else 2}f} times that of the "
        "history, so simulated paths will not look like the past. For paths, take σ from the "
        "history.",
    )


def thinning(problem: Problem) -> str | None:
    """What a numerical search leaves out of a very long sample."""
    closed = m.has_closed_form(problem.Model) and problem.method not in (m.KALMAN, *m.ON_PRICES)
    if closed or problem.method in m.FROM_HISTORY:
        return None
    some = f"{len(problem.searched):,} evenly spaced dates of the {len(problem.sample):,}"
    if problem.method == m.KALMAN:
        return f"To keep it quick, the filter runs on {some}. A shorter window uses every date."
    return f"To keep it quick, the curves were fitted on {some}. F and the errors cover them all."


def remarks(problem: Problem, solution: Solution) -> list[str]:
    model, sample = solution.model, problem.sample
    fields = declared(problem.Model)
    notes = list(solution.notes)
    if solution.at_edge:
        symbols = listed(p.symbol for name, p in fields.items() if name in solution.at_edge)
        notes.append(
            f"The optimum is at the edge of the search for {symbols}: the data ask for a value "
            "beyond it, or do not settle one. Read the other estimates as conditional on that."
        )
    notes += _level_notes(problem, solution)
    half_life = model.half_life()
    if half_life is not None and half_life > sample.years:
        notes.append(
            f"The window of {sample.years:.3g} years is shorter than the half-life of "
            f"{half_life:.3g} years, so the history says little about the long-run level."
        )
    if problem.method in m.ON_PRICES:
        notes.append(ON_PRICES)
    return notes + model.notes()


def _level_notes(problem: Problem, solution: Solution) -> list[str]:
    dynamics, sample = solution.model.dynamics, problem.sample
    if solution.model.half_life() is None or (not dynamics.constant.any() and not dynamics.offset):
        return []
    means = np.linalg.solve(dynamics.reversion, dynamics.constant)
    level = float(dynamics.offset + dynamics.weights @ means)
    shown = f"{level * Unit.RATE.scale:.3g}%".replace("-", "−")
    name = factor_names(problem.Model)[0].level
    remedy = ""
    if name in problem.free:
        remedy = f" If that is not credible, hold {declared(problem.Model)[name].symbol} and refit."
    if level < 0:
        return [f"The long-run level is negative ({shown}).{remedy}"]
    if level > IMPLAUSIBLE_LEVEL * sample.typical_rate + 0.05:
        return [f"The long-run level ({shown}) is far above the rates in the data.{remedy}"]
    return []
