"""Mruklik's four routes from bill prices to a Vasicek model, each ending in the price of risk."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.calibration.api import estimate
from engine.calibration.inputs.sample import SVENSSON_SHORT_END
from engine.calibration.objectives.hjm import fit_hjm
from engine.calibration.solvers.gaussian import SPEEDS
from engine.calibration.solvers.optimise import lowest_point
from engine.curves.svensson_fit import fit_svensson
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.cores.linear import decay_integrals
from engine.models.vasicek import Vasicek

ON_PRICES = "Least squares on prices"
NEWTON_STEPS = 2


class PriceFit(NamedTuple):
    """`alpha` is the risk-neutral drift at r = 0, and `squares` the sum of squared errors."""

    alpha: float
    variance: float
    short: Array
    squares: float


@dataclass(frozen=True, eq=False)
class Bills:
    """Quoted yields, dates × bills, `dt` years apart, and the first date's whole curve."""

    tau: Array
    yields: Array
    dt: float
    discount: Callable[[Array], ArrayLike]

    @cached_property
    def log_prices(self) -> Array:
        return -self.tau * self.yields

    @cached_property
    def svensson_short(self) -> Array:
        curves = fit_svensson(self.tau, self.yields)
        return np.asarray(curves.yields(SVENSSON_SHORT_END))

    def least_squares(
        self, speed: float, variance: float | None = None, short: Array | None = None
    ) -> PriceFit:
        """The best prices at this speed, over α and whichever of σ² ≥ 0 and r is not given.

        ln P = −rB − α∫B + σ²∫B²/2 is linear in all three, so Gauss–Newton steps that start at
        the quotes themselves converge at once.
        """
        b, first, second = decay_integrals(speed, self.tau)
        terms = [-first, second / 2] if variance is None else [-first]
        quoted, fitted = np.exp(self.log_prices), self.log_prices
        for _ in range(NEWTON_STEPS):
            prices = np.exp(fitted)
            goal = fitted + quoted / prices - 1 - (variance or 0) * second / 2
            loading, columns = prices * b, prices * np.stack(np.broadcast_arrays(goal, *terms))
            # The multiple of each column that a date's short rate takes up.
            if short is None:
                along = np.vecdot(columns, loading) / np.vecdot(loading, loading)
            else:
                along = np.vstack([-short, np.zeros((len(terms), len(short)))])
            target, *design = (columns - along[..., None] * loading).reshape(len(columns), -1)
            if not np.isfinite(target).all():
                raise InputError("The fitted prices are not finite, so no best fit exists.")
            solved = np.linalg.lstsq(np.column_stack(design), target)[0]
            found = float(solved[1]) if variance is None else variance
            if found < 0:
                return self.least_squares(speed, 0.0, short)
            rates = solved @ along[1:] - along[0]
            fitted = found * second / 2 - solved[0] * first - np.outer(rates, b)
        squares = float(np.square(np.exp(fitted) - quoted).sum())
        return PriceFit(float(solved[0]), found, rates, squares)

    def best_speed(self, variance: float | None = None) -> float:
        def squares(speeds: Array) -> Array:
            return np.array([self.least_squares(speed, variance).squares for speed in speeds])

        return lowest_point(squares, SPEEDS[::8])

    def by_history(self, short: Array, method: str = "mle", **hold: float) -> DeclaredModel:
        return estimate(Vasicek, short, dt=self.dt, method=method, hold=hold).model


def _with_risk(speed: float, level: float, fit: PriceFit) -> Vasicek:
    sigma = math.sqrt(fit.variance)
    return Vasicek(speed, level, sigma, (speed * level - fit.alpha) / sigma, float(fit.short[-1]))


def _from_prices(bills: Bills, speed: float, fit: PriceFit) -> Vasicek:
    """Prices cannot part θ from λ, so θ is the likeliest for the short rates that they imply."""
    return _with_risk(speed, bills.by_history(fit.short, kappa=speed).values()["theta"], fit)


def _hjm(bills: Bills) -> Vasicek:
    times = bills.dt * np.arange(len(bills.yields))
    found = fit_hjm(times, float(bills.tau[0]), bills.log_prices[:, 0], bills.discount)
    return _from_prices(bills, found.alpha, bills.least_squares(found.alpha, found.sigma**2))


def _prices(bills: Bills) -> Vasicek:
    speed = bills.best_speed()
    fit = bills.least_squares(speed)
    if fit.variance == 0:
        variance = bills.by_history(fit.short, kappa=speed).values()["sigma"] ** 2
        speed = bills.best_speed(variance)
        fit = bills.least_squares(speed, variance)
    return _from_prices(bills, speed, fit)


def _svensson(bills: Bills, method: str) -> Vasicek:
    found = bills.by_history(bills.svensson_short, method).values()
    fit = bills.least_squares(found["kappa"], found["sigma"] ** 2, bills.svensson_short)
    return _with_risk(found["kappa"], found["theta"], fit)


ROUTES: dict[str, Callable[[Bills], Vasicek]] = {
    "HJM likelihood": _hjm,
    ON_PRICES: _prices,
    "Svensson, likelihood": lambda bills: _svensson(bills, "mle"),
    "Svensson, moments": lambda bills: _svensson(bills, "moments"),
}
