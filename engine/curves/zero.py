"""The curve through every quote: a monotone cubic in τ·yield."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from engine.arrays import Array
from engine.curves.base import QuotedCurve, checked_quotes
from engine.data.rates.conventions import COUPONS
from engine.errors import InputError

_NEWTON_STEPS, _HALVINGS, _BUMP = 60, 12, 1e-8
_EXACT, _REPRICED = 1e-15, 1e-12  # errors in a par bond's price


@dataclass(frozen=True, repr=False)
class ZeroCurve(QuotedCurve):
    """What `zero_curve` returns."""

    _spline: CubicHermiteSpline = field(init=False, compare=False)

    def __post_init__(self) -> None:
        tenors, yields = np.array(self.tenors), self._quoted_yields()
        if self.convention in COUPONS:
            yields = _bootstrap(tenors, yields, *self._par_bonds())
        object.__setattr__(self, "_spline", _spline(tenors, yields))

    def __repr__(self) -> str:
        return self._call("zero_curve")

    def _yields(self, tau: Array) -> Array:
        last = self.tenors[-1]
        within = np.clip(tau, 1e-100, last)  # so near 0 that the ratio is its limit
        beyond = np.maximum(tau - last, 0)
        return np.asarray(
            (self._spline(within) + beyond * self._spline(last, 1)) / (within + beyond)
        )

    def _forwards(self, tau: Array) -> Array:
        return np.asarray(self._spline(np.minimum(tau, self.tenors[-1]), 1))


def zero_curve(tau: ArrayLike, yields: ArrayLike, *, convention: str = "continuous") -> ZeroCurve:
    """The curve through every quote, with continuous forward rates.

    It is a monotone cubic in τ·yield: it does not swing between quotes, and a moved zero rate
    changes it no further than two quotes away. Past the last quote the forward rate stays flat.

    Parameters
    ----------
    tau : array of float
        The maturities in years, in any order.
    yields : array of float
        One quote a maturity, as a decimal, with NaN where missing.
    convention : str
        What the quotes are: "continuous" zero yields, "annual", "semi-annual", "simple-act360",
        "simple-act365", "discount-act360" or "discount-factor"; or "par" and "par-annual" rates,
        with two coupons a year or one, which are bootstrapped so that this curve reprices them.

    Returns
    -------
    ZeroCurve
        With `yields(tau)`, `forwards(tau)` and `discount(tau)`; its `tenors`, `quotes`,
        `convention` and `notes`; and `moved(by)`, the curve from quotes moved by those rates.

    Examples
    --------
    >>> import engine
    >>> curve = engine.zero_curve([1, 2, 5, 10], [0.020, 0.023, 0.028, 0.031])
    >>> round(curve.yields(5), 10), round(curve.forwards(40), 4)
    (0.028, 0.0348)
    >>> swaps = engine.zero_curve([1, 2], [0.02, 0.03], convention="par-annual")
    >>> round(0.03 * swaps.discount(1) + 1.03 * swaps.discount(2), 10)
    1.0
    """
    tenors, quotes, notes = checked_quotes(tau, yields, convention)
    return ZeroCurve(tenors, quotes, convention, notes=notes)


def _spline(tenors: Array, yields: Array) -> CubicHermiteSpline:
    """τ·yield, for one curve or for one a column of `yields`."""
    knots = np.append(0.0, tenors)
    tau = knots.reshape(-1, *(1,) * (yields.ndim - 1))
    start = yields[0]
    if len(tenors) > 1:  # carry the first slope back, by one quote's change at most, and not past 0
        change = (yields[1] - yields[0]) * min(tenors[0] / (tenors[1] - tenors[0]), 1)
        start = start - np.clip(change, -np.abs(start), np.abs(start))
    yields = np.concatenate([[start], yields])
    return CubicHermiteSpline(knots, tau * yields, _knot_forwards(tau, yields))


def _knot_forwards(tau: Array, yields: Array) -> Array:
    """The slopes of parabolas through three knots, limited so that the cubics cannot swing."""
    widths, changes = np.diff(tau, axis=0), np.diff(yields, axis=0)
    means = np.diff(tau * yields, axis=0) / widths
    # Within these of its yield, a knot's forward keeps the cubic's Bézier points, and so the
    # yields, between the quotes on its left and on its right.
    left, right = changes * (3 * tau[1:] / widths - 1), changes * (3 * tau[:-1] / widths + 1)

    def limited(forward: Array, knots: slice, *sides: tuple[Array, Array]) -> Array:
        for room, _ in sides:
            forward = np.clip(
                forward, yields[knots] + np.minimum(room, 0), yields[knots] + np.maximum(room, 0)
            )
        for _, mean in sides:  # Hyman's bound, which keeps positive forwards positive
            forward = np.clip(forward, -3 * np.abs(mean), 3 * np.abs(mean))
        return forward

    forwards = yields.copy()
    parabola = (widths[1:] * means[:-1] + widths[:-1] * means[1:]) / (widths[1:] + widths[:-1])
    forwards[1:-1] = limited(
        parabola, slice(1, -1), (left[:-1], means[:-1]), (right[1:], means[1:])
    )
    level = (3 * means[-1:] - forwards[-2:-1]) / 2  # the forward levels off at the last quote
    forwards[-1:] = limited(level, slice(-1, None), (left[-1:], means[-1:]))
    return forwards


def _bootstrap(tenors: Array, par: Array, dates: Array, payments: Array) -> Array:
    """The zero yields at which every par bond is worth 1, by Newton's method on all at once."""

    def errors(yields: Array) -> Array:
        return np.asarray(payments @ np.exp(-_spline(tenors, yields)(dates)) - 1)

    yields, missed = par, errors(par)
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            if np.abs(missed).max() < _EXACT:
                break
            slopes = (errors(yields[:, None] + _BUMP * np.eye(len(par))) - missed[:, None]) / _BUMP
            step = np.clip(np.linalg.lstsq(slopes, missed)[0], -0.1, 0.1)
            trials = yields[:, None] - np.outer(step, 0.5 ** np.arange(_HALVINGS))
            tried = errors(trials)
            better = np.flatnonzero((tried**2).sum(axis=0) < missed @ missed)
            if not better.size:
                break
            yields, missed = trials[:, better[0]], tried[:, better[0]]
    if not np.abs(missed).max() < _REPRICED:
        worst = np.abs(missed).argmax()
        raise InputError(
            f"No curve with positive discount factors reprices the par rate of {par[worst]:.3%} at "
            f"{tenors[worst]:.4g} years beside the others. Check that quote, the unit and the "
            "convention.",
            "convention",
        )
    return yields
