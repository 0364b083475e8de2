"""Hidden factors can swap names or signs without any effect. One form is reported."""

from dataclasses import replace

import numpy as np

from engine.calibration.inputs.problem import Problem, Solution
from engine.calibration.parameters.roles import factor_names, has_common_level, linking_names
from engine.models.dynamics import RISK_NEUTRAL


def in_usual_form(problem: Problem, solution: Solution) -> Solution:
    """Positive weights, and the faster factor second; but held values are never moved."""
    Model, values = problem.Model, solution.model.values()
    if Model.observed or problem.hold:
        return solution
    first, second = factor_names(Model)
    dynamics, links = solution.model.dynamics, linking_names(Model)
    reversion = dynamics.linear_drift(RISK_NEUTRAL)[1]
    other: dict[str, str] = {}
    if reversion[0, 0] > reversion[1, 1] and first.risk:
        other = {
            first.speed: second.speed,
            first.volatility: second.volatility,
            first.risk: second.risk,
        }
        if not has_common_level(Model):
            other[first.level] = second.level
    elif reversion[0, 0] > reversion[1, 1]:
        # Factors with unit shocks can be turned until the slower one stands alone.
        other = {first.speed: second.speed}
        pull, gap = reversion[1, 0], reversion[1, 1] - reversion[0, 0]
        turn = np.array([[pull, gap], [-gap, pull]]) / np.hypot(pull, gap)
        values[first.volatility], values[second.volatility] = turn @ dynamics.weights
        values[links[0]] = (turn @ reversion @ turn.T)[1, 0]
    other |= {theirs: ours for ours, theirs in other.items()}
    for name in (first.volatility, second.volatility):
        if values[name] < 0:
            values.update({each: -values[each] for each in (name, *links)})
    return replace(
        solution,
        model=Model(**{name: values[other.get(name, name)] for name in values}),
        at_edge=frozenset(other.get(name, name) for name in solution.at_edge),
    )
