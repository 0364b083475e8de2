"""The numerical search on the curves that estimators share."""

from functools import partial

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.parameters.starts import curve_starts
from engine.calibration.problem import Problem, Solution
from engine.calibration.solvers.optimise import (
    FULL,
    NEARBY,
    TRIAL,
    Effort,
    Found,
    SearchFailed,
    maximise,
    minimise_squares,
)
from engine.progress import Progress


def settled(found: Found, near: Solution | None) -> Array:
    if not np.isfinite(found.cost) or not (found.settled or near):
        raise SearchFailed
    return found.x


def best_curves(
    criteria: Criteria,
    starts: list[Array],
    moving: np.ndarray,
    matched: bool,
    near: Solution | None,
    progress: Progress,
) -> Array:
    errors, box = partial(criteria.residuals, matched=matched), criteria.box(moving)

    def search(x: Array, effort: Effort) -> Found:
        return minimise_squares(errors, x, box, effort, criteria.step)

    if len(starts) > 1:
        trials = []
        for i, start in enumerate(starts):
            progress(
                0.1 + 0.4 * i / len(starts), f"Fitting the curves, start {i + 1} of {len(starts)}"
            )
            trials.append(search(start, TRIAL))
        starts = [min(trials, key=lambda found: found.cost).x]
        progress(0.5, "Polishing the best fit")
    return settled(search(starts[0], NEARBY if near else FULL), near)


def curves_then_history(
    problem: Problem,
    starts: list[Solution],
    matched: bool,
    near: Solution | None,
    progress: Progress,
) -> Solution:
    """Least squares on all that the curves can see, then the likelihood on the rest."""
    criteria = Criteria(problem)
    transform = criteria.transform
    usual = curve_starts(transform)
    seen = criteria.seen_by_curves(usual[0])
    points = [transform.encode(start.model) for start in starts] or usual
    if not (near or any(np.isfinite(criteria.residuals(x, matched)).all() for x in points)):
        points = usual  # another problem's fit need not be a model of this one
    x = best_curves(criteria, points, seen, matched, near, progress)
    loglik = criteria.loglik_at(transform.decode(x))
    x = settled(maximise(loglik, x, criteria.box(~seen), NEARBY if near else FULL), near)
    by_curves = frozenset(np.array(transform.names)[seen].tolist())
    return Solution(
        transform.decode(x),
        by_curves,
        matched,
        at_edge=transform.at_edge(x),
        tied=problem.tied,
        factor_noise=problem.noise,
    )
