"""Send a problem to the solver for its method."""

import numpy as np

from engine.calibration import gaussian_leg
from engine.calibration.problem import Problem, Progress, Solution, quietly
from engine.errors import InputError


def solve(problem: Problem, near: Solution | None = None, progress: Progress = quietly) -> Solution:
    with np.errstate(all="ignore"):
        if gaussian_leg.applies(problem):
            return gaussian_leg.GaussianLeg(problem).solve()
    raise InputError("This method is not available for this model yet.", "method")
