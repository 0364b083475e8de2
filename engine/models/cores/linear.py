"""Integrals of linear systems, written so that zero and repeated speeds are not special."""

import math

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array

SERIES_BELOW = 0.03
# ∫B / τ² and ∫B² / τ³ as power series in κτ.
SERIES = np.array(
    [
        [(-1) ** k / math.factorial(k + 2), (-1) ** k * (2 ** (k + 2) - 2) / math.factorial(k + 3)]
        for k in range(9)
    ]
)
TAYLOR_TERMS = 17
TAYLOR_REACH = 0.25


def decay(kappa: ArrayLike, tau: ArrayLike) -> Array:
    """B = (1 − e^(−κτ)) / κ, which is τ at κ = 0."""
    speed = np.asarray(kappa, dtype=float)
    speed = np.where(np.abs(speed) < 1e-100, 1e-100, speed)
    b = np.asarray(-speed * np.asarray(tau, dtype=float))
    np.expm1(b, out=b)
    b *= -1 / speed
    return b


def decay_integrals(kappa: ArrayLike, tau: ArrayLike) -> tuple[Array, Array, Array]:
    """B(τ), ∫B and ∫B² from 0 to τ ≥ 0. The arguments broadcast."""
    speed, time = np.asarray(kappa, dtype=float), np.asarray(tau, dtype=float)
    b = decay(speed, time)
    inverse = 1 / np.where(np.abs(speed) < 1e-100, 1.0, speed)
    # In place, as this is most of the cost of a million bond prices.
    first, second = np.asarray(time - b), np.asarray(b * b)
    first *= inverse
    second *= -0.5
    second += first
    second *= inverse
    small = np.flatnonzero(time < SERIES_BELOW / np.maximum(np.abs(speed), 1e-100))
    if small.size:
        k, t = (np.broadcast_to(each, b.shape).flat[small] for each in (speed, time))
        series = np.vander(k * t, len(SERIES), increasing=True) @ SERIES
        first.flat[small], second.flat[small] = t * t * series[:, 0], t * t * t * series[:, 1]
    return b, first, second


def weighted(columns: Array, weights: Array) -> Array:
    """columns @ weights. With one column, a plain product is several times quicker."""
    return np.asarray(columns[:, 0] * weights[0] if len(weights) == 1 else columns @ weights)


def propagate(generator: Array, source: Array, times: Array) -> tuple[Array, Array]:
    """e^(At) − I and ∫ e^(Au) Q e^(A'u) du over (0, t), for each t, stacked along axis 0.

    A Taylor series on a scaled step, then doubling. Unlike Van Loan's block exponential it
    never forms e^(−At), which overflows for fast factors.
    """
    reach = np.abs(generator).sum(axis=1).max() * times.max(initial=0.0)
    doublings = max(0, math.ceil(math.log2(max(reach, 1e-300) / TAYLOR_REACH)))
    powers, gramians = [generator], [source]
    for order in range(2, TAYLOR_TERMS + 1):
        powers.append(generator @ powers[-1] / order)
        half = generator @ gramians[-1]
        gramians.append((half + half.T) / order)
    steps = (times[:, None] / 2.0**doublings) ** np.arange(1, TAYLOR_TERMS + 1)
    shape = (len(times), *generator.shape)
    growth = (steps @ np.reshape(powers, (TAYLOR_TERMS, -1))).reshape(shape)
    gramian = (steps @ np.reshape(gramians, (TAYLOR_TERMS, -1))).reshape(shape)
    identity = np.eye(len(generator))
    for _ in range(doublings):
        flow = growth + identity
        gramian = gramian + flow @ gramian @ flow.transpose(0, 2, 1)
        growth = growth + flow @ growth
    return growth, gramian


def transition(
    constant: Array, reversion: Array, covariance: Array, times: Array
) -> tuple[Array, Array, Array]:
    """For dX = (m − KX)dt + shocks: X(t) has mean flow @ X(0) + offset and this covariance.

    Returns (flow, offset, covariance), each stacked over `times`.
    """
    n = len(constant)
    generator, source = np.zeros((2, n + 1, n + 1))
    generator[:n, :n], generator[:n, n], source[:n, :n] = -reversion, constant, covariance
    growth, gramian = propagate(generator, source, times)
    return growth[:, :n, :n] + np.eye(n), growth[:, :n, n], gramian[:, :n, :n]


def loadings(reversion: Array, weights: Array, tau: Array) -> tuple[Array, Array, Array]:
    """The bond's loadings B, where B' = δ − K'B and B(0) = 0, with ∫B and ∫BB'.

    ln P = −δ₀τ − B·X − m·∫B + ½ Σ covariance ∘ ∫BB'. Shapes: (τ, n), (τ, n), (τ, n, n).
    """
    n = len(weights)
    if n == 1 and weights[0] == 1:
        b, first, second = decay_integrals(reversion[0, 0], tau)
        return b[:, None], first[:, None], second[:, None, None]
    generator, source = np.zeros((2, n + 1, n + 1))
    generator[:n, :n], generator[:n, n], source[n, n] = -reversion.T, weights, 1.0
    growth, gramian = propagate(generator, source, tau)
    return growth[:, :n, n], gramian[:, :n, n], gramian[:, :n, :n]


def lower_root(covariance: Array) -> Array:
    """Cholesky's factor, also of a singular matrix (ρ = ±1, or a factor without volatility)."""
    root = np.zeros_like(covariance)
    for j in range(len(covariance)):
        rest = covariance[j:, j] - root[j:, :j] @ root[j, :j]
        if rest[0] > 1e-14 * covariance[j, j]:
            root[j:, j] = rest / math.sqrt(rest[0])
    return root
