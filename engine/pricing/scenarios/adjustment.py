"""The shift by date, common to all paths, that makes a set reprice today's curve exactly.

With D the discount factor and c(t) = ln(mean D(t) / P(0, t)), D is divided by exp c(t), and the
short rate gains the slope c′(t) = f(0, t) − mean(D r) / mean D. Each yield gains what makes
mean(D(t) P(t, t + τ)) equal P(0, t + τ), which tends to c′(t) as τ falls to zero.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.pricing.scenarios.draws import DISCOUNT, Draws
from engine.progress import FractionDone
from engine.simulation.estimates import require_finite


@dataclass(frozen=True, eq=False)
class Adjustment:
    """`shifts` is times × variables. The discount factor's is c(t), and comes off its logarithm."""

    times: Array
    shifts: Array

    def applied(self, table: Array) -> Array:
        adjusted = table + self.shifts
        adjusted[..., DISCOUNT] = table[..., DISCOUNT] * np.exp(-self.shifts[:, DISCOUNT])
        return adjusted

    def size(self) -> str:
        """A sentence."""
        zero_yields = np.abs(self.shifts[1:, DISCOUNT] / self.times[1:])
        rates = np.abs(np.delete(self.shifts, DISCOUNT, axis=1))
        return (
            f"The adjustment moves the set's zero curve by up to {_basis_points(zero_yields.max())}"
            f" (at year {self.times[1 + zero_yields.argmax()]:.4g}), and the rates along its paths "
            f"by up to {_basis_points(rates.max())}."
        )


def adjustment_to_curve(draws: Draws, progress: FractionDone | None = None) -> Adjustment:
    """One pass over the paths, which keeps only sums."""
    model, times, tenors = draws.walk.model, draws.walk.dates, np.array(draws.tenors)
    sums = np.zeros((len(times), 2 + len(tenors)))
    with np.errstate(all="ignore"):
        for table in draws.tables(progress):
            payoffs = table.copy()
            payoffs[..., DISCOUNT], payoffs[..., 2:] = 1, np.exp(-tenors * table[..., 2:])
            sums += np.einsum("pt,ptv->tv", table[..., DISCOUNT], payoffs)
        means, prices = sums / sums[:, [DISCOUNT]], model.discount(times)
        forward_prices = model.discount(times[:, None] + tenors) / prices[:, None]
        shifts = np.column_stack(
            [
                model.forwards(times) - means[:, 0],
                np.log(sums[:, DISCOUNT] / draws.paths / prices),
                np.log(means[:, 2:] / forward_prices) / tenors,
            ]
        )
    shifts[0] = 0  # today's row is the curve already
    return Adjustment(times, require_finite(shifts, "horizon"))


def _basis_points(rate: float) -> str:
    return f"{1e4 * rate:,.{2 if rate < 1e-4 else 1}f} bp"
