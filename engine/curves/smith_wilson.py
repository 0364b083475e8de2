"""The Smith–Wilson curve, with which EIOPA extrapolates to an ultimate forward rate."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import exprel

from engine.arrays import Array
from engine.checks import as_number, not_allowed, number_within
from engine.curves.base import QuotedCurve, checked_quotes
from engine.data.rates.conventions import COUPONS
from engine.errors import InputError

_ALPHAS = np.geomspace(0.05, 2, 60)
_CONVERGED = 1e-4
_MOST_DATES = 1_000
_CHUNK = 2_000  # maturities evaluated at once, which bounds the memory


@dataclass(frozen=True, repr=False)
class SmithWilsonCurve(QuotedCurve):
    """What `smith_wilson` returns: P(t) = e^(−ωt)(1 + Σ qⱼH(t, uⱼ)), with ω = ln(1 + ufr)."""

    ufr: float = 0.033
    alpha: float = 0.1
    _dates: Array = field(init=False, compare=False)
    _weights: Array = field(init=False, compare=False)

    def __post_init__(self) -> None:
        if self.convention in COUPONS:
            dates, payments = self._par_bonds()
            _require_few(dates)
            prices = np.ones(len(payments))
        else:
            dates = np.array(self.tenors)
            _require_few(dates)
            payments, prices = np.eye(len(dates)), np.exp(-dates * self._quoted_yields())
        worth = payments * np.exp(-self._omega * dates)
        kernel = dates[:, None] * _wilson(dates, dates, self.alpha)[0]
        weights = np.linalg.solve(worth @ kernel @ worth.T, prices - worth.sum(axis=1))
        object.__setattr__(self, "_dates", dates)
        object.__setattr__(self, "_weights", weights @ worth)

    def __repr__(self) -> str:
        return self._call("smith_wilson", ufr=self.ufr, alpha=self.alpha)

    @property
    def _omega(self) -> float:
        return math.log1p(self.ufr)

    def _sums(self, tau: Array) -> Array:
        """Σ qⱼH(t, uⱼ) over t, and the sum's derivative."""
        parts = np.array_split(tau.ravel(), 1 + tau.size // _CHUNK)
        sums = [_wilson(part, self._dates, self.alpha) @ self._weights for part in parts]
        return np.concatenate(sums, axis=1).reshape(2, *tau.shape)

    def _yields(self, tau: Array) -> Array:
        tau = np.maximum(tau, 1e-100)  # so near 0 that the ratio is its limit
        return np.asarray(self._omega - np.log1p(tau * self._sums(tau)[0]) / tau)

    def _forwards(self, tau: Array) -> Array:
        mean, slope = self._sums(tau)
        return np.asarray(self._omega - slope / (1 + tau * mean))

    def _stays_positive(self) -> bool:
        """Beyond the last date 1 + ΣqH is monotone, so there its limit decides."""
        tau = np.linspace(0, self.tenors[-1], 400)
        limit = self.alpha * self._dates @ self._weights
        return bool(min(limit, (tau * self._sums(tau)[0]).min()) > -1)


def smith_wilson(
    tau: ArrayLike,
    yields: ArrayLike,
    ufr: float = 0.033,
    alpha: float | None = None,
    *,
    convention: str = "continuous",
) -> SmithWilsonCurve:
    """The curve through every quote whose forward rate tends to `ufr`, as EIOPA defines it.

    Parameters
    ----------
    tau : array of float
        The maturities in years, up to the last liquid point.
    yields : array of float
        One quote a maturity, as a decimal, with NaN where missing.
    ufr : float
        The ultimate forward rate, annually compounded as EIOPA states it.
    alpha : float, optional
        The speed of convergence. By default the smallest, from 0.05, that brings the forward rate
        within 1 bp of the ultimate one 40 years after the last quote, or at 60 years if later.
    convention : str
        What the quotes are, as for `zero_curve`. By default continuously compounded zero yields.

    Returns
    -------
    SmithWilsonCurve
        With all that `zero_curve`'s result has, and `ufr` and `alpha`, which `moved` keeps.

    Examples
    --------
    >>> import engine
    >>> curve = engine.smith_wilson([1, 5, 10, 20], [0.020, 0.024, 0.028, 0.030], ufr=0.033)
    >>> round(curve.yields(10), 10), round(curve.forwards(150), 4)
    (0.028, 0.0325)
    """
    tenors, quotes, notes = checked_quotes(tau, yields, convention)
    if (rate := as_number(ufr)) is None or not -0.05 <= rate <= 0.3:
        raise not_allowed("ufr", ufr, "a decimal from -0.05 to 0.3, such as 0.033 for 3.3%")
    speed = _ALPHAS[0] if alpha is None else number_within("alpha", alpha, 0.001, 10)
    curve = SmithWilsonCurve(tenors, quotes, convention, rate, float(speed), notes=notes)
    if alpha is None:
        return _converging(curve)
    if not curve._stays_positive():
        raise InputError(
            f"With alpha = {speed:g} the discount factors fall below zero, as the quotes' forward "
            "rates are far above the ufr. Raise alpha, or leave it out to have it found.",
            "alpha",
        )
    return curve


def _converging(curve: SmithWilsonCurve) -> SmithWilsonCurve:
    """The curve with the smallest α that meets EIOPA's criterion."""
    point = max(curve.tenors[-1] + 40, 60)

    def excess(alpha: float) -> float:
        trial = replace(curve, alpha=alpha)
        gap = abs(trial.forwards(point) - trial._omega)
        return gap - _CONVERGED * (1 - 1e-6) if trial._stays_positive() else 1.0

    for before, alpha in zip([None, *_ALPHAS], _ALPHAS, strict=False):
        if excess(alpha) <= 0:
            found = alpha if before is None else brentq(excess, before, alpha, xtol=1e-12)
            return replace(curve, alpha=float(found))
    raise InputError(
        f"No alpha up to {_ALPHAS[-1]:g} takes these quotes to the ufr with positive discount "
        "factors. Check the quotes, above all the last two.",
        "yields",
    )


def _wilson(tau: Array, dates: Array, alpha: float) -> Array:
    """H(t, u)/t and ∂H/∂t, each as `tau` x `dates`, in forms that hold at t = 0."""
    t, u = tau[:, None], dates
    low, near = np.minimum(t, u), np.exp(-alpha * np.abs(t - u))
    damped = near * exprel(-2 * alpha * low)  # e^(−α·max) sinh(α·min) / (α·min)
    mean = alpha * (1 - damped) * u / np.maximum(t, u)
    slope = alpha * np.where(t < u, 1 - near + alpha * low * damped, alpha * low * damped)
    return np.array([mean, slope])


def _require_few(dates: Array) -> None:
    if len(dates) > _MOST_DATES:
        raise InputError(
            f"The quotes pay on {len(dates):,} dates, and Smith–Wilson takes {_MOST_DATES:,} at "
            "most. Keep only the liquid maturities.",
            "tau",
        )
