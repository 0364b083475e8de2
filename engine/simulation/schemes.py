"""One time step of a model's factors, exact or by Euler's scheme."""

import math

import numpy as np

from engine.arrays import Array
from engine.errors import InputError, require_choice
from engine.models.base import DeclaredModel, Step
from engine.models.cores.linear import lower_root
from engine.models.dynamics import MEASURES, Dynamics

EXACT, EULER = SCHEMES = ("exact", "euler")


def best_scheme(model: DeclaredModel) -> str:
    return EXACT if model.has_exact_scheme else EULER


def make_step(model: DeclaredModel, dt: float, scheme: str, measure: str) -> Step:
    require_choice("scheme", scheme, SCHEMES)
    require_choice("measure", measure, MEASURES)
    if scheme == EULER:
        return euler_step(model.dynamics, dt, measure)
    step = model.exact_step(dt, measure)
    if step is None:
        raise InputError(
            f"{model.title} has no known transition law to draw from exactly. Use the Euler "
            "scheme with small steps.",
            "scheme",
            [EULER],
        )
    return step


def euler_step(dynamics: Dynamics, dt: float, measure: str) -> Step:
    """Full truncation: a factor may dip below its floor, but counts as at the floor meanwhile."""
    mixing = lower_root(dynamics.correlation) * math.sqrt(dt)

    def step(states: Array, normals: Array, _: np.random.Generator) -> Array:
        seen = np.maximum(states, dynamics.floors)
        moved: Array = dynamics.volatilities(seen) * np.dot(mixing, normals)
        moved += dynamics.drift(seen, measure) * dt
        moved += states
        return moved

    return step
