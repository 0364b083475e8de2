"""Grids of Gaussian factors, and the exact step between two of them: a convolution."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, reduce

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, irfftn, rfft, rfftn
from scipy.special import ndtr

from engine.arrays import Array

# In single precision, as every date's are kept.
Shares = NDArray[np.float32]

# The transform is periodic, so values fade to zero over the last standard deviation or two.
FADE_AT, FADE_OVER = 1.3, 0.3
# A cubic B-spline's weights on four nodes, by the powers of the way from the second to the third.
SPLINE = np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]]) / 6


@dataclass(frozen=True, eq=False)
class Lattice:
    """Even nodes along `axes`, in standard deviations: factors = their mean + `root` @ node."""

    root: Array
    axes: tuple[Array, ...]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    @cached_property
    def cells(self) -> tuple[Array, Array]:
        """The matrix from factors to counts of cells, and the first node in such counts."""
        first, second = np.transpose([axis[:2] for axis in self.axes])
        return np.linalg.inv(self.root * (second - first)), first / (second - first)

    def linear(self, slopes: Array) -> Array:
        """slopes · node, at every node."""
        return np.asarray(reduce(np.add.outer, map(np.multiply, slopes, self.axes)))

    def exponentials(self, amounts: Array, slopes: Array) -> Array:
        """Σ amount · exp(slopes · node), with a row of slopes for each amount."""
        first, *others = map(np.exp, map(np.multiply.outer, self.axes, slopes.T))
        return np.asarray((first * amounts) @ others[0].T if others else first @ amounts)

    def normal(self, mean: Array) -> Array:
        """The weights of a normal law with this mean and the lattice's own covariance."""
        bells = (np.exp(-((axis - m) ** 2) / 2) for axis, m in zip(self.axes, mean, strict=True))
        return np.asarray(reduce(np.multiply.outer, (bell / bell.sum() for bell in bells)))

    @cached_property
    def fade(self) -> Array:
        insides = (np.minimum(axis - axis[0], axis[-1] - axis) for axis in self.axes)
        fades = (ndtr((inside - FADE_AT) / FADE_OVER) for inside in insides)
        return np.asarray(reduce(np.multiply.outer, fades))


class Convolution:
    """The step X′ = flow · X + drift + a normal shock, from one lattice to the next.

    The shock is a filter on the transform, so it may be of any size or rank, zero included.
    A cubic spline then reads the result where each earlier node is expected to go.
    """

    def __init__(
        self, before: Lattice, after: Lattice, flow: Array, drift: Array, covariance: Array
    ) -> None:
        self._before, self._after = before, after
        to_cells, first = after.cells
        squares, splines = _waves(after.shape)
        spread = (to_cells @ covariance @ to_cells.T).ravel()
        exponent = (spread @ squares / -2).clip(-200, 0).reshape(splines.shape)
        self._filter = np.exp(exponent) / splines
        origins = to_cells @ drift - first
        self._corners, self._weights, offsets = np.zeros(1, int), [], np.zeros(1, int)
        moves = zip(to_cells @ flow @ before.root, origins, after.shape, strict=True)
        for slopes, origin, size in moves:
            place = (before.linear(slopes).ravel() + origin).clip(1, size - 2.001)
            cell = place.astype(int)
            way = place - cell
            powers = np.empty((4, len(way)))
            powers[0], powers[1], powers[2] = 1, way, way * way
            np.multiply(powers[2], way, out=powers[3])
            self._weights.append(SPLINE @ powers)
            self._corners = self._corners * size + (cell - 1)
            offsets = np.add.outer(offsets * size, np.arange(4))
        self._offsets = offsets.reshape(-1, 4)

    def _smoothed(self, values: Array) -> Array:
        if values.ndim == 1:  # half the time of the general call
            return np.asarray(irfft(rfft(values) * self._filter))
        return np.asarray(irfftn(rfftn(values) * self._filter, values.shape))

    def _rows(self) -> Iterator[tuple[Array | float, np.ndarray]]:
        """The spline's nodes four at a time, with the weight that each four share."""
        shared = self._weights[0] if self._weights[1:] else [1.0]
        return zip(shared, (self._corners + row[:, None] for row in self._offsets), strict=True)

    def expected(self, values: Array) -> Array:
        """At each earlier node, the mean of `values` on the later lattice."""
        smooth, last = self._smoothed(values * self._after.fade).ravel(), self._weights[-1]
        means = sum(w * np.einsum("kp,kp->p", last, smooth.take(at)) for w, at in self._rows())
        return np.reshape(means, self._before.shape)

    def carried(self, masses: Array) -> Array:
        """Probabilities on the earlier lattice, moved to the later: the transpose of `expected`."""
        fade, spread = self._after.fade, self._weights[-1] * masses.ravel()
        landed = sum(
            np.bincount(at.ravel(), (w * spread).ravel(), fade.size) for w, at in self._rows()
        )
        return self._smoothed(np.reshape(landed, fade.shape)) * fade


@cache
def _waves(shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The products of each pair of a transform's frequencies, and the transform of the spline."""
    cycles = [*map(np.fft.fftfreq, shape[:-1]), np.fft.rfftfreq(shape[-1])]
    waves = 2 * np.pi * np.array(np.meshgrid(*cycles, indexing="ij"))
    squares = (waves[:, None] * waves).reshape(len(shape) ** 2, -1)
    return squares, ((2 + np.cos(waves)) / 3).prod(axis=0)


def positive_part(gain: Array) -> Array:
    """max(gain, 0), amended beside each kink so that a sum over the nodes is still an integral.

    The amendments are the Euler–Maclaurin terms for a kink between two nodes of the first axis.
    """
    part, inside = np.maximum(gain, 0), gain > 0
    low = np.nonzero(inside[:-1] != inside[1:])
    high = (low[0] + 1, *low[1:])
    rise = gain[high] - gain[low]
    way = -gain[low] / rise
    mass = np.abs(rise) * (way * way - way + 1 / 6) / 2
    tilt = np.abs(rise) * way * (way - 0.5) * (way - 1) / 3
    part[low] += mass * (1 - way) + tilt
    part[high] += mass * way - tilt
    return part


def positive_share(gain: Array) -> Shares:
    """How much of each node's cell has a gain above zero."""
    share, middle = (gain > 0).astype(np.float32), gain[1:-1]
    rise = np.abs(gain[2:] - gain[:-2])
    crossed = np.nonzero(4 * np.abs(middle) < rise)
    share[1:-1][crossed] = 0.5 + 2 * middle[crossed] / rise[crossed]
    return share
