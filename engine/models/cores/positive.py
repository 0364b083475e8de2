"""A step's draw for a factor that stays at or above zero, where a normal one would cross it."""

import numpy as np
from scipy.special import log_ndtr

from engine.arrays import Array

# Past this variance over squared mean, a draw needs a mass at zero.
WIDE = 1.5


def positive_draw(mean: Array, spread: Array, normals: Array, power: float) -> Array:
    """A draw of that mean and spread that stays at or above zero.

    A squared normal has the skew of power ½ and a lognormal that of power 1, so they are mixed.
    """
    ratio = np.square(spread / np.maximum(mean, 1e-100))
    share = min(max(2 * power - 1, 0.0), 1.0)
    multiple = (1 - share) * _quadratic_exponential(ratio, normals) if share < 1 else 0.0
    if share > 0:
        variance = np.log1p(ratio)
        multiple = multiple + share * np.exp(np.sqrt(variance) * normals - variance / 2)
    return np.asarray(mean * multiple)


def _quadratic_exponential(variance: Array, normals: Array) -> Array:
    """Andersen's two-branch draw, of mean 1."""
    half = np.minimum(variance, WIDE) / 2
    steady = np.sqrt(1 - half)
    draw: Array = np.square(np.sqrt(steady) + np.sqrt(half / (1 + steady)) * normals)
    if (wide := variance > WIDE).any():
        size = (variance[wide] + 1) / 2
        draw[wide] = size * np.maximum(-np.log(size) - log_ndtr(-normals[wide]), 0)
    return draw
