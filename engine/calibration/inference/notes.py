"""What a careful analyst would notice in a fit."""

import numpy as np

from engine.calibration.estimators.base import Evidence
from engine.calibration.problem import Problem, Solution
from engine.data.words import listed
from engine.models.base import DeclaredModel
from engine.models.dynamics import REAL
from engine.models.parameters import Unit

ON_PRICES = "F is here the mean squared error of the prices of bonds that pay 1."
LEAST_RESPONSE = 0.15  # of the one-year yield to the short rate: a speed of about 7
# Beyond these, a rate, a step in years and an error of the curves call for a warning.
SUSPECT_RATE, LONGEST_STEP, WILD_ERROR = 0.25, 3.0, 0.1
IMPLAUSIBLE_LEVEL = 5.0  # times the typical rate


def remarks(problem: Problem, solution: Solution, rmse: float | None) -> list[str]:
    model, sample = solution.model, problem.sample
    fields = problem.roles.fields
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
            f"The optimum is at the edge of the search for {symbols}: the best value is beyond "
            "it, or is not identified. Read the other estimates as conditional on that."
        )
    notes += _level_notes(problem, solution)
    notes += _detached_notes(problem, model)
    if sample.typical_rate > SUSPECT_RATE:
        notes.append(
            f"The rates average {sample.typical_rate:.0%} a year in size. If they were meant as "
            "percentages, divide them by 100 and refit."
        )
    half_life = model.half_life()
    if not problem.method.shrinks_drift and half_life and half_life > sample.years:
        notes.append(
            f"The window of {sample.years:.3g} years is shorter than the half-life of "
            f"{half_life:.3g} years, so the history says little about the long-run level."
        )
    if problem.method.on_prices:
        notes.append(ON_PRICES)
    return notes + model.notes()


def _detached_notes(problem: Problem, model: DeclaredModel) -> list[str]:
    """A speed so high that the model's yields hardly follow its only factor."""
    if len(model.state_parameters()) > 1 or not problem.method.uses_curves:
        return []
    rate, nudge = problem.sample.typical_rate, 1e-4
    yields = model.yields_at(np.ones(1), np.array([[rate], [rate + nudge]]))
    response = float(yields[1, 0] - yields[0, 0]) / nudge
    if not response < LEAST_RESPONSE:
        return []
    cause = (
        "The curves imply that when the short rate and the longer yields move apart, which one "
        "factor cannot describe. Try a two-factor model, shorter tenors or a longer window"
        if problem.method.speed_from is Evidence.CURVES
        else "A short history, or noise in the short rate, overstates the speed. Try a longer "
        "window or another short rate"
    )
    roles = problem.roles
    free = roles.slope.speed in problem.free
    remedy = f" {cause}, or hold {roles.fields[roles.slope.speed].symbol}." if free else ""
    return [
        "Mean reversion is so fast that yields barely respond to the short rate: 100 bp on it "
        f"moves the one-year yield by {100 * response:.2g} bp. At the history's volatility, "
        f"options on bonds are then nearly worthless.{remedy}"
    ]


def _level_notes(problem: Problem, solution: Solution) -> list[str]:
    dynamics, sample = solution.model.dynamics, problem.sample
    level = dynamics.long_run_rate(REAL)
    if level is None:
        return []
    shown = f"{level * Unit.RATE.scale:.3g}%".replace("-", "−")
    name = problem.roles.factors[0].level
    remedy = ""
    if name in problem.free:
        remedy = f" If that is not credible, hold {problem.roles.fields[name].symbol} and refit."
    if level < 0:
        return [f"The real-world long-run level is negative ({shown}).{remedy}"]
    if level > IMPLAUSIBLE_LEVEL * sample.typical_rate + 0.05:
        return [f"The real-world long-run level ({shown}) is far above the data's rates.{remedy}"]
    return []
