"""A model with a free elasticity is also fitted as each of the simpler models that it contains.

Its own search can end below them: γ comes from the history and not from the curves, near γ = ½
the curves choose λ on next to no evidence, and only γ = 0 allows a negative level.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.calibration.objectives.criteria import history_logliks
from engine.calibration.objectives.evaluation import score
from engine.calibration.problem import Problem, Solution
from engine.errors import InputError
from engine.progress import Progress

Search = Callable[[Problem, Solution | None, Progress], Solution]

NESTED = {0.0: "Vasicek's", 0.5: "CIR's"}
# Values of F within this share of each other are a tie, which the likelihood settles.
SAME_CURVES = 1e-3
SAME_LIKELIHOOD = 1e-4
AT_ZERO = (
    " At 0 the rate can turn negative. At any value above it cannot, so prices may jump when you "
    "move it."
)


def with_nested(
    search: Search, problem: Problem, near: Solution | None, progress: Progress, curves_first: bool
) -> Solution:
    name = problem.roles.factors[0].elasticity
    if name not in problem.free or (near and not near.nested):
        return search(problem, near, progress)
    if near:
        found = search(problem.holding(**near.nested), near, progress)
        return replace(found, nested=near.nested)
    # A likelihood has γ = ½ inside its own search.
    choices = [{name: power} for power in NESTED if curves_first or not power] + [{}]
    fits, failure = [], None
    for i, nested in enumerate(choices):

        def part(done: float, text: str, i: int = i) -> None:
            progress((i + done) / len(choices), text)

        try:
            found = search(problem.holding(**nested), None, part)
            fits.append(replace(found, nested=nested))
        except InputError as error:
            failure = error
    # The curves never choose γ, so for them a simpler model can stand in for a failed search.
    if failure and (not fits or (fits[-1].nested and not curves_first)):
        raise failure
    best = _best(problem, fits, curves_first)
    return replace(best, notes=(*_note(problem, best), *best.notes))


def _best(problem: Problem, fits: list[Solution], curves_first: bool) -> Solution:
    """The likeliest of those that fit the curves best; of equals, the first."""
    logliks = np.array([history_logliks(problem, fit.model).sum() for fit in fits])
    logliks[np.isnan(logliks)] = -np.inf
    if curves_first:
        errors = np.nan_to_num([score(problem, fit) for fit in fits], nan=np.inf)
        logliks[errors > (1 + SAME_CURVES) * errors.min()] = -np.inf
    return fits[int((logliks >= logliks.max() - SAME_LIKELIHOOD).argmax())]


def _note(problem: Problem, fit: Solution) -> list[str]:
    return [
        f"{problem.roles.fields[name].symbol} is {power:g}, which gives {NESTED[power]} "
        f"volatility: a free value gave no better fit.{'' if power else AT_ZERO}"
        for name, power in fit.nested.items()
    ]
