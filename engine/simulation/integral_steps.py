"""One time step of a model's factors together with the integral of its short rate.

States are (factors + 1) × paths, with the integral last.
"""

import math

import numpy as np

from engine.arrays import Array
from engine.models.base import DeclaredModel, Step
from engine.models.cores.linear import lower_root
from engine.models.cores.positive import positive_draw
from engine.simulation.schemes import EXACT, make_step

# An exploding factor is held here, where its discount factor is zero, and not at infinity.
CEILING = 1e6


def gaussian_step(model: DeclaredModel, dt: float, measure: str) -> Step:
    """Exact at any length. It takes a normal for each factor and one for the integral."""
    flow, offset, covariance = model.joint_transition(dt, measure)
    root = lower_root(covariance)
    return lambda states, normals, _: flow @ states + offset + root @ normals


def bridged_step(model: DeclaredModel, dt: float, measure: str) -> Step:
    """Exact factors. The integral is its conditional mean, plus half a step of their surprise."""
    flow, offset, _ = model.joint_transition(dt, measure)
    draw, weights = make_step(model, dt, EXACT, measure), model.dynamics.weights * dt / 2

    def step(states: Array, normals: Array, rng: np.random.Generator) -> Array:
        moved: Array = flow @ states + offset
        factors = draw(states[:-1], normals, rng)
        moved[-1] += np.dot(weights, factors - moved[:-1])
        moved[:-1] = factors
        return moved

    return step


def split_step(model: DeclaredModel, dt: float, measure: str) -> Step:
    """Half a step of the exact linear drift, the shocks, and the other half.

    Euler's scheme errs in the mean by order dt, which would dwarf a variance-reduced interval.
    """
    dynamics, (flow, offset, _) = model.dynamics, model.joint_transition(dt / 2, measure)
    mixing, floors = lower_root(dynamics.correlation), dynamics.floors
    curved = dynamics.linear_measure(measure) != measure
    ceilings = np.where(floors == 0, CEILING, np.inf)

    def drifted(states: Array) -> Array:
        moved: Array = flow @ states + offset
        np.clip(moved[:-1], floors, ceilings, out=moved[:-1])
        return moved

    def step(states: Array, normals: Array, _: np.random.Generator) -> Array:
        states = drifted(states)
        middle = means = states[:-1]
        if curved:
            middle = np.maximum(means - dynamics.premiums(means) * (dt / 2), floors)
            means = np.maximum(means - dynamics.premiums(middle) * dt, floors)
        spreads, shocks = dynamics.volatilities(middle) * math.sqrt(dt), np.dot(mixing, normals)
        for i, factor in enumerate(dynamics.factors):
            if floors[i, 0] == 0:
                states[i] = positive_draw(means[i], spreads[i], shocks[i], factor.power)
            else:
                states[i] = means[i] + spreads[i] * shocks[i]
        return drifted(states)

    return step
