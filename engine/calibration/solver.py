"""Send a problem to the solver for its method."""

from dataclasses import replace

import numpy as np

from engine.calibration.estimators import registry as m
from engine.calibration.estimators.hjm import fit_bills
from engine.calibration.estimators.kalman import solve_kalman
from engine.calibration.inputs.problem import Problem, Solution
from engine.calibration.parameters.roles import factor_names
from engine.calibration.solvers.gaussian import GaussianLeg
from engine.calibration.solvers.nesting import solve_with_nested
from engine.calibration.solvers.optimise import SearchFailed
from engine.errors import InputError
from engine.progress import Progress, quietly


def solve(problem: Problem, near: Solution | None = None, progress: Progress = quietly) -> Solution:
    """`near` is the solution of a like problem, from which a search may refit quickly."""
    try:
        with np.errstate(all="ignore"):
            return _solve(problem, near, progress)
    except (ArithmeticError, np.linalg.LinAlgError):
        raise SearchFailed from None


def _solve(problem: Problem, near: Solution | None, progress: Progress) -> Solution:
    if problem.in_closed_form:
        return GaussianLeg(problem).solve()
    if problem.method == m.FRONTIER:
        raise InputError(
            "The frontier needs λ free and ρ at 0, as both of its ends do. Release them.", "hold"
        )
    if problem.method == m.KALMAN:
        return solve_kalman(problem, near, progress)
    if problem.method not in m.FROM_BILLS:
        return solve_with_nested(problem, near, progress)
    bills, names = fit_bills(problem), factor_names(problem.Model)[0]
    found = {name: getattr(bills.model, name) for name in (names.speed, names.volatility)}
    rest = replace(problem.along_scan(), method=m.LIKELIHOOD_FIRST).holding(**found)
    solved = _solve(rest, near, progress)
    at_edge = solved.at_edge | bills.at_edge
    return replace(solved, notes=bills.notes, at_edge=at_edge, bills=bills.bills)
