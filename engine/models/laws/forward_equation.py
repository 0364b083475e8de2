"""The law of dr = (m − κr)dt + σ r^γ dW, from Kolmogorov's forward equation."""

import math

import numpy as np
from scipy.linalg.lapack import dgtsv

from engine.arrays import Array
from engine.models.cores.linear import decay
from engine.models.dynamics import Factor
from engine.models.laws.base import Law, PointLaw, normal_law
from engine.models.laws.grid import GridLaw

NODES = 240
STEPS = 48
LINEAR_BELOW = 0.02  # the grid is even below this multiple of the mean, and geometric above
NARROW = 1e-5
MEMORY = 12.0  # after this many reversion times the start no longer shapes the spread


def forward_equation_law(factor: Factor, start: float, t: float) -> Law:
    """Solved for r / E r, which stays centred on 1 however far the mean travels."""
    speed = factor.reversion[0]

    def mean_at(times: Array) -> Array:
        return start * np.exp(-speed * times) + factor.constant * decay(speed, times)

    mean = float(mean_at(np.array(t)))
    if mean == 0:
        return PointLaw(0.0)
    span = t if speed * t <= MEMORY else MEMORY / speed
    step = span / STEPS
    times = t - span + step * np.arange(1, STEPS + 1)
    means = mean_at(times)
    # The variance if volatility followed the mean path: enough to lay the grid out.
    local = factor.sigma**2 * means ** (2 * factor.power) * decay(2 * speed, step)
    variances = np.convolve(local, np.exp(-2 * speed * step * np.arange(STEPS)))[:STEPS]
    spread = float(np.max((np.sqrt(variances) / means)[STEPS // 8 :]))
    if spread < NARROW:
        return normal_law(mean, variances[-1])
    nodes, centre = _grid(spread)
    pull = step * factor.constant / means
    noise = step * (factor.sigma * means ** (factor.power - 1)) ** 2
    masses = _evolve(nodes, centre, pull, noise, factor.power)
    widths = np.diff(np.concatenate([nodes[:1], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]]))
    return GridLaw(mean * nodes, masses / widths, mean)


def _grid(spread: float) -> tuple[Array, int]:
    """Nodes that cover both tails, and the index of the one at 1."""
    reach = 8 * math.sqrt(math.log1p(spread**2)) * (1 + min(spread, 0.5))
    ends = np.array([max(1 - 8 * spread, 0), 1, math.exp(min(reach, 11))])
    low, middle, high = np.arcsinh(ends / LINEAR_BELOW)
    centre = round(NODES * (middle - low) / (high - low))
    stretched = low + (middle - low) / centre * np.arange(NODES + 1)
    return LINEAR_BELOW * np.sinh(stretched), centre


def _evolve(nodes: Array, centre: int, pull: Array, noise: Array, power: float) -> Array:
    """A birth–death chain with the diffusion's drift and variance, stepped by BDF2."""
    gaps = np.diff(nodes)
    left, right = np.append(gaps[0], gaps), np.append(gaps, gaps[-1])
    drift = np.outer(pull, 1 - nodes)
    # No less variance than keeps both rates positive, and at the ends the drift alone.
    least = np.maximum(drift * right, -drift * left)
    variance = np.maximum(np.outer(noise, nodes ** (2 * power)), least)
    variance[:, [0, -1]] = least[:, [0, -1]]
    up = (variance + drift * left) / (right * (left + right))
    down = (variance - drift * right) / (left * (left + right))
    masses = np.zeros(len(nodes))
    masses[centre] = 1.0
    before, lead, known = masses, 1.0, masses
    for rise, fall in zip(up, down, strict=True):
        before, masses = masses, dgtsv(-rise[:-1], lead + rise + fall, -fall[1:], known)[3]
        lead, known = 1.5, 2 * masses - 0.5 * before
    return masses
