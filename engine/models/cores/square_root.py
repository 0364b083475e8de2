"""One square-root factor on its own, dx = (m − kx)dt + σ√x dW: its closed forms."""

import math

import numpy as np

from engine.arrays import Array
from engine.models.base import Step
from engine.models.cores.linear import decay_integrals
from engine.models.laws.chi_square import square_root_terms

LOG_SERIES = [1 / (k + 1) for k in range(9, 0, -1)] + [0.0]


def bond_loading(speed: float, sigma: float, tau: Array) -> tuple[Array, Array]:
    """B and ∫B, where B' = 1 − kB − σ²B²/2, for a speed k of either sign.

    The textbook form overflows at large τ and cancels at small σ. This one does neither.
    """
    root = math.copysign(math.hypot(speed, math.sqrt(2) * sigma), speed)
    total = root + speed
    # With a negative speed the exponential grows; B has long reached its limit by then.
    held = np.minimum(tau, -250 / root) if root < 0 else tau
    d, d_integral, _ = decay_integrals(root, held)
    x = sigma**2 * d / total
    small = np.abs(x) < 0.02
    remainder = np.where(
        small,
        root * d_integral - d * np.polyval(LOG_SERIES, np.where(small, x, 0)),
        held + np.log1p(-x) * total / sigma**2,
    )
    b = d / (1 - x)
    return b, 2 * remainder / total + b * (tau - held)


def exact_step(constant: float, speed: float, sigma: float, dt: float) -> Step:
    """A non-central χ² draw that leans on the given normal, so paths move smoothly with σ."""
    scale, df, per_unit = square_root_terms(constant, speed, sigma, dt)

    def step(states: Array, normals: Array, rng: np.random.Generator) -> Array:
        centre = states * per_unit
        if df > 1:
            draw: Array = np.sqrt(centre, out=centre)
            draw += normals
            draw *= draw
            draw += 2 * rng.standard_gamma((df - 1) / 2, states.shape)
        else:
            # χ²_df plus a χ² of no degrees of freedom, which is zero with chance e^(−centre/2).
            centre -= 2 * rng.standard_exponential(states.shape)
            other = rng.standard_normal(states.shape)
            alive = (normals + np.sqrt(np.maximum(centre, 0))) ** 2 + other**2
            draw = np.where(centre > 0, alive, 0) + 2 * rng.standard_gamma(df / 2, states.shape)
        draw *= scale
        return draw

    return step
