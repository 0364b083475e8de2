"""How a fit's criterion falls away as one parameter is moved and the rest are refitted."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.calibration.inference.scan import walk
from engine.calibration.inference.uncertainty import Uncertainty
from engine.calibration.objectives.criteria import history_logliks
from engine.calibration.objectives.evaluation import LOGLIK, F, evaluate, score
from engine.calibration.problem import Problem, Solution
from engine.models.parameters import Role

REACH = 3.0  # standard errors to each side


@dataclass(frozen=True, eq=False)
class Profile:
    """`curve` is the criterion named by `label`, at ascending `values` of the parameter."""

    values: Array
    curve: Array
    label: str


def make_profiles(problem: Problem, solution: Solution, errors: Uncertainty) -> dict[str, Profile]:
    method = problem.method
    quick = method.is_closed_for(problem.Model) or method.refits_quickly(problem.Model)
    offsets = np.linspace(-REACH, REACH, 13 if quick else 5)
    profiles = {}
    for name in problem.free:
        if name not in errors.stderr and name not in errors.unidentified:
            continue
        field, centre = problem.roles.fields[name], getattr(solution.model, name)
        wide = max(abs(centre), field.scale) / (2 * REACH)
        grid = centre + offsets * errors.stderr.get(name, wide)
        if grid[0] not in field.domain or grid[-1] not in field.domain:
            ends = np.clip(grid[[0, -1]], field.domain.low, field.domain.high)
            low, high = ends + 0.05 * (centre - ends)
            grid = np.linspace(low, high, len(grid))
        fits = walk(problem, solution, name, grid, centre)
        with np.errstate(all="ignore"):
            curve, label = _criterion(problem, solution, name, list(fits.values()))
        kept = np.isfinite(curve)
        if kept.sum() > 1:
            profiles[name] = Profile(np.array(list(fits))[kept], curve[kept], label)
    return profiles


def _criterion(
    problem: Problem, solution: Solution, name: str, fits: list[Solution]
) -> tuple[Array, str]:
    """F or a log-likelihood, whichever decides this parameter."""
    role = problem.roles.fields[name].role
    by_movement = solution.matched and role in (Role.VOLATILITY, Role.CORRELATION)
    if name in solution.by_curves and not by_movement:
        results = [evaluate(problem, fit, fit.model) for fit in fits]
        objectives = np.array([result.objective for result in results], dtype=float)
        # Where another parameter makes up for it on the curves, the history decides after all.
        if np.ptp(objectives) > 1e-5 * objectives.min():
            return objectives, F
    of_history = name in problem.method.by_history(problem, solution)
    if problem.method.criterion == LOGLIK and not of_history:
        return np.array([score(problem, fit) for fit in fits]), LOGLIK
    return np.array([history_logliks(problem, fit.model).sum() for fit in fits]), LOGLIK
