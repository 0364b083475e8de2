"""Maximum likelihood for the Gaussian HJM models, from the prices of bills with a fixed life δ.

Forward rates have volatility σe^(−α(T−t)), which is constant at α = 0, and no price of risk.
With B(t) = (1 − e^(−αt))/α, V(t) = (1 − e^(−2αt))/(2α) and P(0, ·) the initial curve,

    y(t) = ln P(t, t + δ) − ln P(0, t + δ) + ln P(0, t)
         = −B(δ) [z(t) + (σ²/2)(V(t)B(δ) + B(t)²)],        dz = −αz dt + σ dW.

So a step Δ has x = (y′ − e^(−αΔ)y) / (B(δ)√V(Δ)) distributed N(−σ²w, σ²), where w is the same
difference of (V(t)B(δ) + B(t)²)/2 over √V(Δ). At a given α, the best σ² solves a quadratic.

The log-likelihood is always the density of the y (or, equally, of the log prices) given the
first, with every constant and Jacobian. The two models are thus nested, and their likelihoods,
AIC and BIC compare directly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.calibration.solvers.optimise import lowest_point
from engine.errors import InputError

_FEWEST_PRICES = 4
_SCAN_POINTS = 16
_MOST_E_FOLDS = 5.0  # of growth over the whole sample, or of decay over one step


class _Sums(NamedTuple):
    """All that the likelihood needs of the data at given values of α."""

    steps: int
    xx: Array
    xw: Array
    ww: Array
    log_jacobian: Array

    def best_variance(self) -> Array:
        root: Array = np.sqrt(self.steps**2 + 4 * self.ww * self.xx)
        return 2 * self.xx / (self.steps + root)

    def loglik(self, variance: Array | float) -> Array:
        squares = self.xx / variance + 2 * self.xw + variance * self.ww
        density = -(self.steps * np.log(2 * np.pi * variance) + squares) / 2
        return np.asarray(density + self.log_jacobian)


@dataclass(frozen=True, eq=False)
class BillLikelihood:
    """The log-likelihood as a function of σ and α, which broadcast against each other."""

    times: Array
    life: float
    y: Array

    def __call__(self, sigma: ArrayLike, alpha: ArrayLike = 0.0) -> Array:
        return self.sums(alpha).loglik(np.square(sigma))

    def sums(self, alpha: ArrayLike) -> _Sums:
        speed = np.asarray(alpha, dtype=float)[..., None]
        speed = np.where(speed == 0, 1e-100, speed)  # expm1 then gives the limit to the last digit
        bill = -np.expm1(-speed * self.life) / speed
        since = np.expm1(-speed * self.times)
        over = np.expm1(-speed * np.diff(self.times))
        drift = (since / speed) * (since / speed - (1 + since / 2) * bill) / 2
        spread = np.sqrt(-over * (1 + over / 2) / speed)
        x = (np.diff(self.y) - over * self.y[:-1]) / (bill * spread)
        w = (np.diff(drift) - over * drift[..., :-1]) / spread
        log_jacobian = -np.log(bill * spread).sum(axis=-1)
        return _Sums(x.shape[-1], np.vecdot(x, x), np.vecdot(x, w), np.vecdot(w, w), log_jacobian)


@dataclass(frozen=True, eq=False)
class HJMFit:
    """`at_edge` if α stopped at a limit of the search, so that the prices do not identify it."""

    sigma: float
    alpha: float
    at_edge: bool
    likelihood: BillLikelihood


def fit_hjm(
    times: ArrayLike,
    life: float,
    log_prices: ArrayLike,
    discount: Callable[[Array], ArrayLike],
    *,
    alpha: float | None = None,
    sigma: float | None = None,
) -> HJMFit:
    """Fit σ and α, or hold those given: `alpha=0` is the constant-volatility model.

    `times` are years since the date of the initial curve `discount`, and may be uneven.
    `log_prices` are those of a bill that pays 1 after `life` years; NaN makes a longer step.
    """
    likelihood = _likelihood(times, life, log_prices, discount)
    span = likelihood.times[-1] + life
    if alpha is not None and alpha * span < -10 * _MOST_E_FOLDS:
        raise InputError(f"alpha = {alpha:g} explodes over these dates. Raise it.", "alpha")

    def variance(sums: _Sums) -> Array | float:
        return sums.best_variance() if sigma is None else sigma**2

    def profile(speed: ArrayLike) -> Array:
        sums = likelihood.sums(speed)
        return sums.loglik(variance(sums))

    at_edge = False
    if alpha is None:
        fastest = _MOST_E_FOLDS / np.median(np.diff(likelihood.times))
        # The scan is even near 0, then geometric.
        low, high = np.arcsinh([-_MOST_E_FOLDS, fastest * span])
        scan = np.linspace(low, high, _SCAN_POINTS)
        best = lowest_point(lambda u: -profile(np.sinh(u) / span), scan)
        alpha, at_edge = np.sinh(best) / span, not low + 1e-3 < best < high - 1e-3
    best_sigma = float(np.sqrt(variance(likelihood.sums(alpha))))
    return HJMFit(best_sigma, float(alpha), at_edge, likelihood)


def _likelihood(
    times: ArrayLike, life: float, log_prices: ArrayLike, discount: Callable[[Array], ArrayLike]
) -> BillLikelihood:
    t, prices = np.asarray(times, dtype=float), np.asarray(log_prices, dtype=float)
    t, prices = t[~np.isnan(prices)], prices[~np.isnan(prices)]
    if len(t) < _FEWEST_PRICES:
        raise InputError(
            f"An HJM fit needs at least {_FEWEST_PRICES} bill prices, and has {len(t)}. "
            "Choose a longer window.",
            "log_prices",
        )
    factors = np.asarray(discount(np.concatenate([t, t + life])), dtype=float)
    if not (np.isfinite(factors) & (factors > 0)).all():
        raise InputError(
            f"The initial curve must give positive discount factors out to {t[-1] + life:g} "
            "years. Check that its yields are decimals.",
            "discount",
        )
    y = prices + np.log(factors[: len(t)] / factors[len(t) :])
    if min(np.ptp(y), np.ptp(prices)) < 1e-13:
        raise InputError(
            "The bill prices are constant or follow the initial curve exactly, so they show no "
            "volatility. Choose another tenor or window.",
            "log_prices",
        )
    return BillLikelihood(t, life, y)
