"""Hidden factors can swap names or signs without any effect. One form is reported."""

from dataclasses import replace

import numpy as np

from engine.calibration.parameters.parameter_map import TERMS, parameter_map
from engine.calibration.parameters.transform import Transform
from engine.calibration.problem import Problem, Solution
from engine.models.base import DeclaredModel
from engine.models.dynamics import RISK_NEUTRAL
from engine.models.parameters import Role


def normal_form(model: DeclaredModel) -> DeclaredModel:
    """Factors of one kind go from slow to fast, with a common level in the first."""
    roles, dynamics, values = parameter_map(type(model)), model.dynamics, model.values()
    kinds = {(factor.power, factor.weight) for factor in dynamics.factors}
    # Past two factors, a correlation would have to follow its pair.
    links = roles.with_role(Role.PULL, *[Role.CORRELATION] * (len(roles.factors) > 2))
    if model.observed or len(kinds) > 1 or links or not all(n.risk for n in roles.factors):
        return model.normal_form()
    order = np.argsort(dynamics.speeds(RISK_NEUTRAL), kind="stable")
    moved = {
        getattr(names, term): values[getattr(roles.factors[i], term)]
        for names, i in zip(roles.factors, order, strict=True)
        for term in TERMS
        if getattr(names, term)
    }
    if roles.common_level:
        first, *others = (names.level for names in roles.factors)
        moved |= dict.fromkeys(others, 0.0) | {first: sum(values[n] for n in (first, *others))}
    return model.with_values(**moved)


def in_normal_form(problem: Problem, solution: Solution) -> Solution:
    """Held values are never moved."""
    if problem.hold or (model := normal_form(solution.model)) == solution.model:
        return solution
    transform = Transform(problem)
    return replace(solution, model=model, at_edge=transform.at_edge(transform.encode(model)))
