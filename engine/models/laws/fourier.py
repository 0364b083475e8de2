"""The short rate's law in a square-root model, from its characteristic function."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct
from scipy.integrate import odeint
from scipy.linalg import expm

from engine.arrays import Array
from engine.models.dynamics import REAL, Dynamics
from engine.models.laws.base import Law, normal_law
from engine.models.laws.chi_square import square_root_terms
from engine.models.laws.grid import GridLaw

Complex = NDArray[np.complex128]

TERMS = 160
NODES = 1025
REACH = 7.0  # standard deviations either side, and more for the exponential tail
NARROW = 1e-4


def variance_loadings(dynamics: Dynamics) -> Array:
    """H, such that the shocks' covariance a year is Σ_k X_k H[k]."""
    n = len(dynamics.factors)
    driven = np.equal.outer(np.arange(n), dynamics.drivers)
    return np.asarray(dynamics.covariance * driven[:, :, None] * driven[:, None, :])


def affine_moments(dynamics: Dynamics, start: Array, t: float) -> tuple[Array, Array]:
    """The factors' exact real-world mean and covariance, which solve one linear system."""
    constant, reversion = dynamics.linear_drift(REAL)
    n = len(start)
    identity, means, squares = np.eye(n), slice(1, n + 1), slice(n + 1, None)
    generator = np.zeros((1 + n + n * n,) * 2)
    generator[means, 0], generator[means, means] = constant, -reversion
    generator[squares, means] = variance_loadings(dynamics).reshape(n, -1).T
    generator[squares, squares] = -np.kron(reversion, identity) - np.kron(identity, reversion)
    moments = expm(generator * t)[:, : n + 1] @ np.concatenate([[1.0], start])
    return moments[means], moments[squares].reshape(n, n)


def fourier_law(dynamics: Dynamics, start: Array, t: float) -> Law:
    """A cosine series (Fang and Oosterlee 2008), damped so that a spike at zero does not ring."""
    means, covariance = affine_moments(dynamics, start, t)
    weights = dynamics.weights
    mean, variance = float(weights @ means), float(weights @ covariance @ weights)
    if not variance > (NARROW * mean) ** 2:
        return normal_law(mean, variance)
    deviation = math.sqrt(variance)
    floored = dynamics.floors[:, 0] == 0
    # The wilder a square-root factor is against its mean, the longer the tails.
    wildness = (np.sqrt(np.diag(covariance)[floored]) / np.maximum(means[floored], 1e-300)).max()
    reach = deviation * (REACH + 3 * min(wildness, 3.0))
    low = max(mean - reach, 0.0) if floored[weights != 0].all() else mean - reach
    high = mean + reach
    order = np.arange(TERMS)
    frequencies = order * math.pi / (high - low)
    solve = _closed_exponent if dynamics.is_separable else _integrated_exponent
    exponent = solve(dynamics, start, t, frequencies) - 1j * frequencies * low
    coefficients = np.exp(exponent).real * np.exp(-12 * (order / TERMS) ** 6)
    density = dct(coefficients, type=1, n=NODES)
    return GridLaw(np.linspace(low, high, NODES), density, mean, variance)


def _closed_exponent(dynamics: Dynamics, start: Array, t: float, frequencies: Array) -> Complex:
    """ln E e^(iur) for a sum of independent non-central χ² factors."""
    exponent = np.zeros(len(frequencies), dtype=complex)
    for i, factor in enumerate(dynamics.factors):
        scale, df, per_unit = square_root_terms(
            factor.constant, factor.reversion[i], factor.sigma, t
        )
        y = 2 * scale * factor.weight * frequencies
        exponent += df / 2 * (1j * np.arctan(y) - np.log1p(y * y) / 2)
        exponent += per_unit * start[i] / 2 * 1j * y / (1 - 1j * y)
    return exponent


def _integrated_exponent(dynamics: Dynamics, start: Array, t: float, frequencies: Array) -> Complex:
    """ln E e^(iur) = a + b·X, where b' = −K'b + ½ b'Hb and a' = m·b."""
    n = len(start)
    linear = np.zeros((n + 1, n + 1), dtype=complex)
    linear[:n, :n], linear[:n, n] = -dynamics.reversion, dynamics.constant
    # Each unknown is scaled by the factor that it multiplies, so one tolerance suits them all.
    sizes = np.append(np.maximum(np.abs(start), np.abs(dynamics.constant) * t) + 1e-9, 1.0)
    linear *= sizes / sizes[:, None]
    own = sizes[:n]
    loadings = variance_loadings(dynamics) / 2 * own[:, None, None] / np.outer(own, own)
    squares = [(k, i, j, loadings[k, i, j]) for k, i, j in np.argwhere(loadings)]

    def slope(flat: Array, _: float) -> Array:
        b = flat.view(complex).reshape(-1, n + 1)
        change = b @ linear
        for k, i, j, loading in squares:
            change[:, k] += loading * b[:, i] * b[:, j]
        return np.asarray(change.ravel().view(float))

    first = 1j * np.outer(frequencies, np.append(dynamics.weights, 0.0) * sizes)
    band = 2 * n + 1
    path = odeint(
        slope,
        first.ravel().view(float),
        [0, t],
        rtol=1e-7,
        atol=1e-6,
        ml=band,
        mu=band,
        mxstep=9999,
    )
    return np.asarray(path[-1].view(complex).reshape(-1, n + 1) @ (np.append(start, 1.0) / sizes))
