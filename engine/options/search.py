"""Least squares in normal volatility, from starts that the family fixes."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.optimize import least_squares, leastsq

from engine.arrays import Array
from engine.data.arrays import Mask
from engine.options.families import Family
from engine.progress import Progress

BP = 1e-4
_UNPRICED = 1e5  # the error, in basis points, where a formula overflows
_AT_BOUND = 1e-4  # in the search's coordinates


@dataclass(frozen=True, eq=False)
class Search:
    """`held` has a value for each of the family's unknowns: NaN for those to fit."""

    family: Family
    held: Array
    market: Array

    @cached_property
    def free(self) -> Mask:
        return np.isnan(self.held)

    def best(self, progress: Progress) -> Array:
        rough, exact = self.family.searches
        starts = np.unique([self._scaled(np.array(s)) for s in self._starts()], axis=0)
        ranked, found = sorted(starts, key=partial(self.cost, rough=True))[:rough], []
        for done, start in enumerate(ranked):
            progress(0.5 * done / len(ranked), "Searching for the best region")
            found.append(self.descend(start, rough=True))
        found = sorted(found, key=self.cost) if found[1:] else found
        distinct = found[:1]
        for values in found[1:]:
            if not any(np.allclose(values, other, rtol=0.05, atol=1e-4) for other in distinct):
                distinct.append(values)
        polished, chosen = [], distinct[:exact] + self.family.look_alikes(found[0])
        for done, values in enumerate(chosen):
            progress(0.5 + 0.5 * done / len(chosen), "Fitting exact prices")
            polished.append(self.descend(values))
        return min(polished, key=self.cost) if polished[1:] else polished[0]

    def descend(self, start: Array, rough: bool = False) -> Array:
        """The nearest minimum."""
        if not self.free.any():
            return self.held

        low, high = self._bounds

        def errors(x: Array) -> Array:
            return self.errors(self._values(x.clip(low, high)), rough)

        first = self._coordinates(start[self.free]).clip(low, high)
        tolerance, steps = (1e-4, 40) if rough else (1e-8, 100)
        # MINPACK has little overhead but no bounds, so a search that meets one is done again.
        most = steps * (len(first) + 1)
        x = leastsq(
            errors,
            first,
            full_output=True,
            maxfev=most,
            epsfcn=1e-14,
            factor=1,
            ftol=tolerance,
            xtol=tolerance,
        )[0]
        if not ((low < x) & (x < high)).all():
            x = least_squares(
                errors,
                first,
                bounds=(low, high),
                x_scale="jac",
                max_nfev=steps,
                ftol=tolerance,
                xtol=tolerance,
            ).x
        values = self._values(x)
        if not rough:  # the method stays strictly inside its bounds
            ends = self._limits
            values[self.free] = np.select(
                [x < low + _AT_BOUND, x > high - _AT_BOUND], list(ends), values[self.free]
            )
        ordered = self.family.normal_form(values)
        return ordered if (ordered == self.held)[~self.free].all() else values

    def errors(self, values: Array, rough: bool = False) -> Array:
        """Model less market, in basis points."""
        with np.errstate(all="ignore"):
            errors = (self.family.volatilities(values, rough) - self.market) / BP
        return np.where(np.abs(errors) < _UNPRICED, errors, _UNPRICED)

    def cost(self, values: Array, rough: bool = False) -> float:
        return float(np.square(self.errors(values, rough)).sum())

    def _starts(self) -> list[tuple[float, ...]]:
        """With a parameter held, it matters which factor is which."""
        starts = self.family.starts()
        return starts if self.free.all() else starts + self.family.mirrored(starts)

    def _scaled(self, start: Array) -> Array:
        """With the held values, and volatilities that give the market's level."""
        start = np.where(self.free, start, self.held)
        level = (self.errors(start, True) * BP + self.market).mean() / self.market.mean()
        scales = self.free & [unknown.is_volatility for unknown in self.family.unknowns]
        start[scales] /= max(level, 1e-6)
        start[self.free] = start[self.free].clip(*self._limits)
        return start

    @cached_property
    def _declared(self) -> Array:
        return np.array([(u.low, u.high, u.scale, u.power) for u in self.family.unknowns])[
            self.free
        ].T

    @property
    def _limits(self) -> tuple[Array, Array]:
        return self._declared[0], self._declared[1]

    @cached_property
    def _bounds(self) -> tuple[Array, Array]:
        return self._coordinates(self._limits[0]), self._coordinates(self._limits[1])

    def _coordinates(self, free: Array) -> Array:
        scale, power = self._declared[2:]
        x: Array = (free / scale) ** np.maximum(power, 1)
        return np.asarray(np.log(x, out=x, where=power == 0))

    def _values(self, x: Array) -> Array:
        scale, power = self._declared[2:]
        values, sizes = self.held.copy(), x ** (1 / np.maximum(power, 1))
        values[self.free] = scale * np.exp(x, out=sizes, where=power == 0)
        return values
