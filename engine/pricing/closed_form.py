"""Options in closed form, for the Gaussian models, CIR and their shifted versions.

A right is worth the sum of its payments' present values, each times the chance of exercise under
that payment's forward measure. With one factor this is Jamshidian's decomposition. The region of
exercise is searched for and not assumed, so payments may have any signs.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.checks import unchecked_floats
from engine.models.base import Model
from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.linear import lower_root
from engine.models.cores.riccati import RiccatiModel
from engine.models.dynamics import RISK_NEUTRAL
from engine.models.laws.chi_square import ChiSquareLaw
from engine.pricing.claims import Right
from engine.pricing.runaway import refusal

REACH = 8.5  # standard deviations
SPACING = 0.25
SCAN = 64
REFINEMENTS = 30
# Below this standard deviation of a log bond price, an option is worth its intrinsic value.
CERTAIN = 1e-14
WILDEST = 200.0
# A χ² this narrow against its mean is normal, and its own probabilities lose their digits.
NORMAL_BELOW = 1e-5

# From the payments' present values to the right's value.
Formula = Callable[[Array], float]


def has_option_formula(model: Model) -> bool:
    base = model.base
    return isinstance(base, GaussianModel) or (
        isinstance(base, RiccatiModel) and len(base.state) == 1
    )


class OptionFormulas:
    """Values rights under one model, and keeps what those with the same dates share."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._known: dict[tuple[float, bytes], tuple[Array, Formula]] = {}

    def value(self, right: Right) -> float:
        with unchecked_floats():
            if right.dates not in self._known:
                self._known[right.dates] = self._prepare(right.expiry, right.payments.times)
            discounts, formula = self._known[right.dates]
            present = right.payments.amounts * discounts
            intrinsic = _intrinsic(present)
            if present.min() >= 0 or present.max() <= 0:
                return intrinsic
            return max(formula(present), intrinsic)

    def _prepare(self, expiry: float, times: Array) -> tuple[Array, Formula]:
        base, discounts = self._model.base, self._model.discount(times)
        if isinstance(base, GaussianModel):
            return discounts, _gaussian(base, expiry, times)
        assert isinstance(base, RiccatiModel)
        return discounts, _square_root(base, expiry, times, discounts)


def _intrinsic(present: Array) -> float:
    return max(float(present.sum()), 0.0)


def _gaussian(model: GaussianModel, expiry: float, times: Array) -> Formula:
    covariance = model.transition(np.array([expiry]), RISK_NEUTRAL)[2][0]
    return _normal_formula(model, model.affine_terms(times - expiry)[1] @ lower_root(covariance))


def _normal_formula(model: Model, exposures: Array) -> Formula:
    """Each log bond price at expiry falls by its row times a vector of standard normals."""
    largest = float(np.linalg.norm(exposures, axis=1).max())
    if largest < CERTAIN:
        return _intrinsic
    if len(exposures) == 2 and math.isfinite(largest):
        return lambda present: _black(present, largest)
    if not largest < WILDEST:
        fault = "Bond prices at expiry vary too wildly to value an option on them."
        raise refusal(model, fault, "maturity")
    return lambda present: _gaussian_integral(present, exposures)


def _black(present: Array, spread: float) -> float:
    received, paid = present.max(), -present.min()
    d = math.log(received / paid) / spread + spread / 2
    return float(received * ndtr(d) - paid * ndtr(d - spread))


def _gaussian_integral(present: Array, exposures: Array) -> float:
    """Exact along the direction in which the payoff moves most, and a sum across it.

    Across that direction the integrand is smooth, even at ρ = ±1, so the sum converges quickly.
    """
    along, across, nodes = exposures[:, 0], np.zeros_like(present), np.zeros(1)
    if exposures.shape[1] == 2:
        first, second = present @ exposures
        angle = math.atan2(second, first)
        cos, sin = math.cos(angle), math.sin(angle)
        along, across = exposures @ [cos, sin], exposures @ [-sin, cos]
        nodes = np.arange(-REACH - across.max(), REACH - across.min(), SPACING)
    log_densities = -((nodes[:, None] + across) ** 2) / 2
    densities = np.exp(log_densities)
    densities /= densities.sum(axis=0)
    rows, lows, highs = _exercise_region(
        np.sign(present),
        np.log(np.abs(present)) + log_densities - along**2 / 2,
        along,
        np.linspace(-REACH - along.max(), REACH - along.min(), SCAN),
    )
    chances = ndtr(highs[:, None] + along) - ndtr(lows[:, None] + along)
    return float((densities[rows] * chances).sum(axis=0) @ present)


def _square_root(model: RiccatiModel, expiry: float, times: Array, discounts: Array) -> Formula:
    """The rate at expiry is a scaled non-central χ² under every payment's forward measure."""
    constant, speed, sigma = model.square_root_factors(RISK_NEUTRAL)[0]
    loadings = model.affine_terms(np.append(expiry, times - expiry))[1][:, 0]
    own, slopes = float(loadings[0]), loadings[1:]
    scale, df = sigma**2 * own / 4, 4 * constant / sigma**2
    carried = float(model.state[0]) * max(1 - speed * own - (sigma * own) ** 2 / 2, 0.0)
    spread = math.sqrt(2 * scale * (scale * df + 2 * carried))
    if spread <= NORMAL_BELOW * (scale * df + carried):
        return _normal_formula(model, spread * slopes[:, None])
    tilts = 1 + 2 * scale * slopes
    laws = [ChiSquareLaw(scale / tilt, df, carried / scale / tilt) for tilt in tilts.tolist()]
    log_means = -df / 2 * np.log1p(2 * scale * slopes) - carried * slopes / tilts
    scan = np.linspace(0, scale * (df + 80) + carried + 12 * spread, SCAN)

    def formula(present: Array) -> float:
        sizes = np.log(np.abs(present)) - log_means
        _, lows, highs = _exercise_region(np.sign(present), sizes[None], slopes, scan)
        ends = np.stack([lows, highs])
        below = np.array([law.cdf(np.where(np.isinf(ends), 0, ends)) for law in laws])
        below = np.where(np.isinf(ends), ends > 0, below)
        return float(present @ (below[:, 1] - below[:, 0]).sum(axis=1))

    return formula


def _exercise_region(
    signs: Array, sizes: Array, slopes: Array, scan: Array
) -> tuple[np.ndarray[tuple[int, ...], np.dtype[np.intp]], Array, Array]:
    """Where Σ sign · exp(size − slope · x) > 0, for each row of `sizes`: (row, from, to).

    Beyond the ends of `scan` the sum is taken to keep its sign.
    """

    def balance(size: Array, x: Array) -> tuple[Array, Array]:
        """ln(receipts / outlays), which is nearly linear in x, and its slope."""
        exponents = size - x[:, None] * slopes
        terms = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        gain, loss, gain_slope, loss_slope = sides @ terms.T
        return np.log(gain / loss), loss_slope / loss - gain_slope / gain

    sides = np.array([signs > 0, signs < 0, (signs > 0) * slopes, (signs < 0) * slopes])
    inside = np.array([balance(row, scan)[0] > 0 for row in sizes])
    # Padded with "outside", each row's changes alternate between entering and leaving.
    rows, cells = np.nonzero(np.diff(inside, axis=1, prepend=False, append=False))
    edges = np.where(cells == 0, -np.inf, np.inf)
    inner = (cells > 0) & (cells < len(scan))
    low, high = scan[cells[inner] - 1], scan[cells[inner]]
    enters, size, x = inside[rows[inner], cells[inner]], sizes[rows[inner]], (low + high) / 2
    for _ in range(REFINEMENTS):
        level, slope = balance(size, x)
        if (np.abs(level) < 1e-13).all():
            break
        past = (level > 0) == enters
        low, high = np.where(past, low, x), np.where(past, x, high)
        newton = x - level / slope
        x = np.where((newton >= low) & (newton <= high), newton, (low + high) / 2)
    edges[inner] = x
    return rows[::2], edges[::2], edges[1::2]
