"""The law of the weighted sum of an affine model's factors, from its characteristic function."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct
from scipy.integrate import odeint
from scipy.linalg import expm

from engine.arrays import Array
from engine.models.cores.linear import decay
from engine.models.dynamics import REAL, Dynamics
from engine.models.laws.base import Law, normal_law
from engine.models.laws.chi_square import square_root_terms
from engine.models.laws.grid import GridLaw

Complex = NDArray[np.complex128]

TERMS = 160
NODES = 1025
REACH = 7.0  # standard deviations either side, and more for the exponential tail
NARROW = 1e-4


def affine_moments(dynamics: Dynamics, start: Array, t: float) -> tuple[Array, Array]:
    """The factors' exact real-world mean and covariance, which solve one linear system."""
    constant, reversion = dynamics.linear_drift(REAL)
    n = len(start)
    identity, means, squares = np.eye(n), slice(n), slice(n + 1, None)
    generator = np.zeros((n + 1 + n * n,) * 2)
    generator[means, means], generator[means, n] = -reversion, constant
    generator[squares, : n + 1] = dynamics.variance_loadings.reshape(n + 1, -1).T
    generator[squares, squares] = -np.kron(reversion, identity) - np.kron(identity, reversion)
    moments = expm(generator * t)[:, : n + 1] @ np.append(start, 1.0)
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
    wildness = np.sqrt(np.diag(covariance)[floored]) / np.maximum(means[floored], 1e-300)
    reach = REACH + 3 * min(wildness.max(initial=0), 3.0)
    low, high = mean - reach * deviation, mean + reach * deviation
    if (weights[floored] >= 0).all():  # the rate is then at least its free part
        free = weights * ~floored
        low = max(low, free @ means - reach * math.sqrt(abs(free @ covariance @ free)))
    order = np.arange(TERMS)
    frequencies = order * math.pi / (high - low)
    solve = _closed_exponent if dynamics.is_separable else _integrated_exponent
    exponent = solve(dynamics, start, t, frequencies) - 1j * frequencies * low
    coefficients = np.exp(exponent).real * np.exp(-12 * (order / TERMS) ** 6)
    density = dct(coefficients, type=1, n=NODES)
    return GridLaw(np.linspace(low, high, NODES), density, mean, variance)


def _closed_exponent(dynamics: Dynamics, start: Array, t: float, frequencies: Array) -> Complex:
    """ln E e^(iur) for a sum of independent non-central χ² and normal factors."""
    exponent = np.zeros(len(frequencies), dtype=complex)
    for i, factor in enumerate(dynamics.factors):
        speed, u = factor.reversion[i], factor.weight * frequencies
        if not factor.power:
            mean = start[i] * np.exp(-speed * t) + factor.constant * decay(speed, t)
            exponent += 1j * u * mean - np.square(u * factor.sigma) * decay(2 * speed, t) / 2
            continue
        scale, df, per_unit = square_root_terms(factor.constant, speed, factor.sigma, t)
        y = 2 * scale * u
        exponent += df / 2 * (1j * np.arctan(y) - np.log1p(y * y) / 2)
        exponent += per_unit * start[i] / 2 * 1j * y / (1 - 1j * y)
    return exponent


def _integrated_exponent(dynamics: Dynamics, start: Array, t: float, frequencies: Array) -> Complex:
    """ln E e^(iur) = a + b·X, where (b, a)' = (−K'b, m·b) + ½ b'Hb."""
    n = len(start)
    linear = np.zeros((n + 1, n + 1), dtype=complex)
    linear[:n, :n], linear[:n, n] = -dynamics.reversion, dynamics.constant
    # Each unknown is scaled by the factor that it multiplies, so one tolerance suits them all.
    sizes = np.append(np.maximum(np.abs(start), np.abs(dynamics.constant) * t) + 1e-9, 1.0)
    linear *= sizes / sizes[:, None]
    loadings = dynamics.variance_loadings / 2 * sizes[:, None, None]
    loadings /= np.outer(sizes[:n], sizes[:n])
    squares = [(k, i, j, loadings[k, i, j]) for k, i, j in np.argwhere(loadings)]

    def slope(flat: Array, _: float) -> Array:
        b = flat.view(complex).reshape(-1, n + 1)
        change = b @ linear
        for k, i, j, loading in squares:
            change[:, k] += loading * b[:, i] * b[:, j]
        return np.asarray(change.ravel().view(float))

    first = 1j * np.outer(frequencies, np.append(dynamics.weights, 0.0) * sizes)
    origin, band = first.ravel().view(float), 2 * n + 1
    path = odeint(slope, origin, [0, t], rtol=1e-7, atol=1e-6, ml=band, mu=band, mxstep=9999)
    return np.asarray(path[-1].view(complex).reshape(-1, n + 1) @ (np.append(start, 1.0) / sizes))
