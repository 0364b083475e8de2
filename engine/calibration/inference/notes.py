"""What a careful analyst would notice in a fit."""

from dataclasses import replace

import numpy as np

from engine.calibration.estimators import registry as m
from engine.calibration.inputs.problem import Problem, Solution
from engine.calibration.parameters.roles import declared, factor_names
from engine.data.words import listed
from engine.models.base import DeclaredModel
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
LEAST_RESPONSE = 0.15  # of the one-year yield to the short rate: a speed of about 7
# Beyond these, a rate, a step in years and an error of the curves call for a warning.
SUSPECT_RATE, LONGEST_STEP, WILD_ERROR = 0.25, 3.0, 0.1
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
    # The HJM methods leave the curves to likelihood-first.
    on_curves = m.LIKELIHOOD_FIRST if problem.method in m.FROM_BILLS else problem.method
    if problem.method in m.FROM_HISTORY or replace(problem, method=on_curves).in_closed_form:
        return None
    some = f"{len(problem.searched):,} evenly spaced dates of the {len(problem.sample):,}"
    if problem.method == m.KALMAN:
        return f"To keep it quick, the filter runs on {some}. A shorter window uses every date."
    return f"To keep it quick, the curves were fitted on {some}. F and the errors cover them all."


def remarks(problem: Problem, solution: Solution, rmse: float | None) -> list[str]:
    model, sample = solution.model, problem.sample
    fields = declared(problem.Model)
    notes = list(solution.notes)
    if rmse is not None and not rmse < WILD_ERROR:
        notes.append(
            "The model's yields are nowhere near the market's, so do not use its curves, prices "
            "or price of risk. Long yields explode where mean reversion is weak or negative: hold "
            "the speed, fit shorter tenors, or fit the curves first."
        )
    if sample.dt > LONGEST_STEP:
        notes.append(
            f"The rows were taken as {sample.dt:g} years apart. For {sample.dt:g} rows a year, "
            f"give dt = 1/{sample.dt:g}."
        )
    if solution.at_edge:
        symbols = listed(p.symbol for name, p in fields.items() if name in solution.at_edge)
        notes.append(
            f"The optimum is at the edge of the search for {symbols}: the data ask for a value "
            "beyond it, or do not settle one. Read the other estimates as conditional on that."
        )
    notes += _level_notes(problem, solution)
    notes += _detached_notes(problem, model)
    if sample.typical_rate > SUSPECT_RATE:
        notes.append(
            f"The rates average {sample.typical_rate:.0%} a year in size. If they were meant as "
            "percentages, divide them by 100 and refit."
        )
    half_life = model.half_life()
    if half_life is not None and half_life > sample.years:
        notes.append(
            f"The window of {sample.years:.3g} years is shorter than the half-life of "
            f"{half_life:.3g} years, so the history says little about the long-run level."
        )
    if problem.method in m.ON_PRICES:
        notes.append(ON_PRICES)
    return notes + model.notes()


def _detached_notes(problem: Problem, model: DeclaredModel) -> list[str]:
    """A speed so high that the model's yields hardly follow its only factor."""
    if len(model.state_parameters()) > 1 or problem.method in m.FROM_HISTORY:
        return []
    rate, nudge = problem.sample.typical_rate, 1e-4
    yields = model.yields_at(np.ones(1), np.array([[rate], [rate + nudge]]))
    response = float(yields[1, 0] - yields[0, 0]) / nudge
    if not response < LEAST_RESPONSE:
        return []
    cause = (
        "The curves ask for that when the short rate and the longer yields move apart, which one "
        "factor cannot describe. Try a two-factor model, shorter tenors or a longer window"
        if problem.method in (m.CURVE_FIRST, m.PRICES)
        else "A short history, or noise in the short rate, overstates the speed. Try a longer "
        "window or another short rate"
    )
    speed = declared(problem.Model)[factor_names(problem.Model)[0].speed]
    remedy = f" {cause}, or hold {speed.symbol}." if speed.name in problem.free else ""
    return [
        "Mean reversion is so fast that yields barely respond to the short rate: 100 bp on it "
        f"moves the one-year yield by {100 * response:.2g} bp. At the history's volatility, "
        f"options on bonds are then nearly worthless.{remedy}"
    ]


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
        return [f"The real-world long-run level is negative ({shown}).{remedy}"]
    if level > IMPLAUSIBLE_LEVEL * sample.typical_rate + 0.05:
        return [f"The real-world long-run level ({shown}) is far above the data's rates.{remedy}"]
    return []
