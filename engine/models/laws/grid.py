"""A law known by its density on a grid, which is what every numerical method ends with."""

import numpy as np

from engine.arrays import Array
from engine.models.laws.base import Law


class GridLaw(Law):
    """The density is linear between nodes and zero outside them.

    `mean` and `variance` replace the grid's own moments where they are known more exactly.
    """

    def __init__(
        self, nodes: Array, density: Array, mean: float, variance: float | None = None
    ) -> None:
        density = np.maximum(density, 0)
        masses = np.diff(nodes) * (density[1:] + density[:-1]) / 2
        self._nodes = nodes
        self._density = density / masses.sum()
        self._below = np.concatenate([[0.0], np.cumsum(masses)]) / masses.sum()
        self._slopes = np.diff(self._density) / np.diff(nodes)
        self._mean = float(mean)
        if variance is None:
            variance = float(np.trapezoid((nodes - mean) ** 2 * self._density, nodes))
        self._variance = float(variance)

    def mean(self) -> float:
        return self._mean

    def var(self) -> float:
        return self._variance

    def _logpdf(self, x: Array) -> Array:
        return np.asarray(np.log(np.interp(x, self._nodes, self._density, left=0, right=0)))

    def _cdf(self, x: Array) -> Array:
        x = np.clip(x, self._nodes[0], self._nodes[-1])
        cell = self._cell(self._nodes, x)
        into = x - self._nodes[cell]
        gained = into * (self._density[cell] + self._slopes[cell] * into / 2)
        return np.asarray(np.clip(self._below[cell] + gained, 0, 1))

    def _ppf(self, q: Array) -> Array:
        cell = self._cell(self._below, q)
        rest, height = q - self._below[cell], self._density[cell]
        root = height + np.sqrt(np.maximum(height**2 + 2 * self._slopes[cell] * rest, 0))
        into = np.where(root > 0, 2 * rest / root, 0)
        return np.asarray(np.minimum(self._nodes[cell] + into, self._nodes[cell + 1]))

    @staticmethod
    def _cell(edges: Array, x: Array) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
        return np.clip(np.searchsorted(edges, x) - 1, 0, len(edges) - 2)
