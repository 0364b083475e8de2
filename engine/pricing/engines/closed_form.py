"""What the engines with a formula for European options share.

An option is worth the sum of its cash flows' present values, each times the chance of exercise
under that cash flow's forward measure. With one factor this is Jamshidian's decomposition. The
region of exercise is searched for and not assumed, so cash flows may have any signs.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from itertools import islice
from typing import ClassVar

import numpy as np

from engine.arrays import Array
from engine.checks import unchecked_floats
from engine.pricing.engines.base import PricingEngine
from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.exercise import EUROPEAN, EuropeanOption
from engine.simulation.estimates import SampleMean

SCAN = 64
REFINEMENTS = 30

# From the cash flows' present values to the option's value.
Formula = Callable[[Array], float]


class ClosedFormEngine(PricingEngine):
    law: ClassVar[str]

    @abstractmethod
    def has_formula(self) -> bool:
        """Whether its model is one that it has the formula for."""

    def supports(self, instrument: Instrument) -> bool:
        return instrument.exercise == EUROPEAN and self.has_formula()

    @abstractmethod
    def formula(self, expiry: float, times: Array) -> Formula:
        """For every option with these dates. It is used only where exercise is in doubt."""

    def method(self, instrument: Instrument) -> str:
        if all(len(option.cash_flows.times) == 2 for option in instrument.options()):
            return f"The formula for an option on a zero-coupon bond, from the {self.law} law."
        return self.coupon_method()

    def coupon_method(self) -> str:
        return f"Jamshidian's decomposition, with the {self.law} law."

    def values(self, instruments: Sequence[Instrument]) -> list[SampleMean]:
        options = [each.options() for each in instruments]
        values = iter(self.option_values([option for own in options for option in own]))
        return [
            SampleMean(
                each.size * (each.cash_flows().value(self.model) + sum(islice(values, len(own))))
            )
            for each, own in zip(instruments, options, strict=True)
        ]

    def option_values(self, options: Sequence[EuropeanOption]) -> list[float]:
        known: dict[tuple[float, bytes], tuple[Array, Formula]] = {}

        def value(option: EuropeanOption) -> float:
            times = option.cash_flows.times
            if option.dates not in known:
                known[option.dates] = self.model.discount(times), self.formula(option.expiry, times)
            discounts, formula = known[option.dates]
            present = option.cash_flows.amounts * discounts
            intrinsic = max(float(present.sum()), 0.0)
            in_doubt = present.min() < 0 < present.max()
            return max(formula(present), intrinsic) if in_doubt else intrinsic

        with unchecked_floats():
            return list(map(value, options))


def exercise_region(
    signs: Array, sizes: Array, slopes: Array, scan: Array
) -> tuple[np.ndarray[tuple[int, ...], np.dtype[np.intp]], Array, Array]:
    """Where Σ sign · exp(size − slope · x) > 0, for each row of `sizes`: (row, from, to).

    Beyond the ends of `scan` the sum is taken to keep its sign.
    """

    def terms(size: Array, x: Array) -> Array:
        exponents = size - x[:, None] * slopes
        return np.asarray(np.exp(exponents - exponents.max(axis=1, keepdims=True)))

    def balance(size: Array, x: Array) -> tuple[Array, Array]:
        """ln(receipts / outlays), which is nearly linear in x, and its slope."""
        gain, loss, gain_slope, loss_slope = sides @ terms(size, x).T
        return np.log(gain / loss), loss_slope / loss - gain_slope / gain

    sides = np.array([signs > 0, signs < 0, (signs > 0) * slopes, (signs < 0) * slopes])
    # Within a piece of the scan nothing underflows, so the sums are one matrix product.
    pieces = np.array_split(scan, int(min(len(scan), 1 + np.ptp(slopes) * np.ptp(scan) / 500)))
    decays = (np.exp(np.outer(slopes.min() - slopes, piece - piece[0])) for piece in pieces)
    inside = np.hstack([terms(sizes, p[:1]) * signs @ next(decays) > 0 for p in pieces])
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
