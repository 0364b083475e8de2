"""A free elasticity is also tried at zero, as only there may the rate and its level be negative."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from engine.calibration.objectives.criteria import history_logliks
from engine.calibration.problem import Problem, Solution
from engine.errors import InputError
from engine.progress import Progress, quietly

Search = Callable[[Problem, Solution | None, Progress], Solution]

SAME_LIKELIHOOD = 1e-4


def with_nested(
    search: Search, problem: Problem, near: Solution | None, progress: Progress
) -> Solution:
    """The likelier of the two; of equals, the simpler."""
    name = problem.roles.factors[0].elasticity
    if name not in problem.free:
        return search(problem, near, progress)
    if near:
        return replace(search(problem.under(near), near, progress), nested=near.nested)
    free = search(problem, None, progress)
    with suppress(InputError):
        simple = search(problem.holding(**{name: 0.0}), None, quietly)
        gain = history_logliks(problem, free.model) - history_logliks(problem, simple.model)
        if gain.sum() <= SAME_LIKELIHOOD:
            note = (
                f"{problem.roles.fields[name].symbol} is 0, which gives Vasicek's volatility: a "
                "free value gave no better fit. At 0 the rate can turn negative. At any value "
                "above it cannot, so prices may jump when you move it."
            )
            return replace(simple, nested={name: 0.0}, notes=(note, *simple.notes))
    return free
