"""Prices as means over risk-neutral paths, in antithetic pairs and with a control for options.

No control uses a bond price, so a simulated bond is a real check of the model's formula.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.models.base import Model
from engine.pricing.bonds import Bond
from engine.pricing.claims import SAME_DATE, Right, normal_time_value
from engine.pricing.instrument import Instrument
from engine.pricing.terms import SEED, Declared, Term, count_between, declare
from engine.progress import FractionDone
from engine.simulation.blocks import Block, run_blocks, split
from engine.simulation.discounted import DiscountedPaths, pair_means
from engine.simulation.estimates import FEW_PATHS, NEGLIGIBLE, Estimate, Tally, require_finite

LEAST_PATHS, MOST_PATHS = 100, 10_000_000
TRACE_POINTS = 40
FIRST_TRACED = 50  # pairs


@dataclass(frozen=True)
class Sampling(Declared):
    """How many paths to draw, and from which seed. An odd count is rounded up to whole pairs."""

    paths: int = declare(Term(20_000, "Paths", domain=count_between(LEAST_PATHS, MOST_PATHS)))
    seed: int = declare(SEED)

    @property
    def pairs(self) -> int:
        return (self.paths + 1) // 2

    def blocks(self) -> list[Block]:
        return split(2 * self.pairs, self.seed)


@dataclass(frozen=True)
class MonteCarlo(Estimate):
    """`trace` is the estimate as the paths come in, at evenly spaced logarithms of their count.

    The first note describes the time step. Any others are reasons to doubt the interval.
    """

    seed: int
    trace: tuple[Estimate, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Exercise:
    """Rights with the same dates, a row each, and the linear payoffs that control them."""

    expiry: float
    lives: Array
    owners: list[int]
    amounts: Array
    centres: Array
    gradients: Array
    control_means: Array


class Payoffs:
    """Discounted payoffs of settled instruments on shared paths, for a unit notional."""

    def __init__(
        self,
        model: Model,
        instruments: Sequence[Instrument],
        steps_per_year: int | None = None,
        smooth: bool = False,
    ) -> None:
        self._model = model
        groups: dict[tuple[float, bytes], list[tuple[int, Right]]] = defaultdict(list)
        for owner, instrument in enumerate(instruments):
            for right in instrument.rights():
                groups[right.dates].append((owner, right))
        payments = [instrument.payments() for instrument in instruments]
        dates = np.unique(
            np.concatenate([[key[0] for key in groups], *(p.times for p in payments)])
        )
        self._cash = np.zeros((len(dates), len(instruments)))
        for owner, each in enumerate(payments):
            self._cash[np.searchsorted(dates, each.times), owner] = each.amounts
        self.paths = DiscountedPaths(model, dates, steps_per_year=steps_per_year, smooth=smooth)
        self.bonds_valued = sum(len(group[0][1].payments.times) for group in groups.values())
        self._exercises: dict[int, list[_Exercise]] = defaultdict(list)
        with np.errstate(all="ignore"):
            for (expiry, _), group in groups.items():
                date = int(np.searchsorted(dates, expiry))
                self._exercises[date].append(self._exercise(date, group))

    def _bonds(self, expiry: float, lives: Array, factors: Array) -> Array:
        return np.exp(self._model.log_discount_at(lives, factors.T, expiry)).T

    def _exercise(self, date: int, group: list[tuple[int, Right]]) -> _Exercise:
        first, shadow = group[0][1], self.paths.shadow
        expiry, lives = first.expiry, first.payments.times - first.expiry
        amounts = np.array([right.payments.amounts for _, right in group])
        mean, covariance = shadow.means[date], shadow.covariances[date]
        bumps = 1e-3 * np.sqrt(np.diag(covariance)) + 1e-12
        centre = np.maximum(mean[:-1, None], self._model.base.dynamics.floors)
        points = np.hstack([centre, centre + np.diag(bumps)])
        values = amounts @ self._bonds(expiry, lives, points)
        values *= np.exp(-mean[-1] - self.paths.shift_integrals[date])
        centres, gradients = values[:, 0], (values[:, 1:] - values[:, :1]) / bumps
        spreads = np.sqrt(np.maximum(((gradients @ covariance) * gradients).sum(axis=1), 0))
        means = np.maximum(centres, 0) + normal_time_value(centres, spreads)
        owners = [owner for owner, _ in group]
        return _Exercise(
            expiry, lives, owners, amounts, centres[:, None], gradients, means[:, None]
        )

    def draw(self, block: Block) -> Array:
        """Values and their controls, as 2 × instruments × pairs."""
        drawn = np.zeros((2, self._cash.shape[1], block.size))
        values, controls = drawn
        walk = self.paths.walk(block, paired=True, shadowed=bool(self._exercises))
        for date, now in enumerate(walk):
            if self._cash[date].any():
                values += self._cash[date][:, None] * now.discount
            for each in self._exercises.get(date, ()):
                worth = np.dot(each.amounts, self._bonds(each.expiry, each.lives, now.factors))
                values[each.owners] += np.maximum(worth, 0) * now.discount
                linear = each.centres + np.dot(each.gradients, now.shadow)
                controls[each.owners] += np.maximum(linear, 0) - each.control_means
        return pair_means(drawn)


def work_per_path(
    model: Model, instrument: Instrument, steps_per_year: int | None = None, smooth: bool = False
) -> int:
    """The steps taken and bonds valued along one path: a run's size, known before it starts."""
    rights = instrument.rights()
    dates = np.union1d([right.expiry for right in rights], instrument.payments().times)
    steps = DiscountedPaths(model, dates, steps_per_year=steps_per_year, smooth=smooth).step_count
    return steps + sum(len(right.payments.times) for right in rights)


def finite_estimates(tally: Tally, size: float = 1.0) -> list[Estimate]:
    estimates = [Estimate(size * e.value, size * e.stderr, e.paths) for e in tally.estimates()]
    require_finite(np.array([(e.value, e.stderr) for e in estimates]), "maturity")
    return estimates


def monte_carlo(
    model: Model,
    instrument: Instrument,
    sampling: Sampling,
    steps_per_year: int | None = None,
    progress: FractionDone | None = None,
) -> MonteCarlo:
    # A bond rides along to an option's last expiry, to show a bias that the option would hide.
    last_expiry = max((right.expiry for right in instrument.rights()), default=0.0)
    witnesses = [Bond(maturity=last_expiry)] if last_expiry > SAME_DATE else []
    payoffs = Payoffs(model, [instrument, *witnesses], steps_per_year)
    payoffs.paths.require_affordable(sampling.paths, payoffs.bonds_valued)
    marks = np.unique(np.geomspace(FIRST_TRACED, sampling.pairs, TRACE_POINTS).round()).astype(int)
    tally, trace = Tally(1 + len(witnesses), paths_per_draw=2), []
    for drawn in run_blocks(payoffs.draw, sampling.blocks(), progress):
        cuts = marks - tally.draws
        for part in np.split(drawn, cuts[(cuts > 0) & (cuts < drawn.shape[2])], axis=2):
            tally.add(part[0], part[1])
            if tally.draws in marks:
                trace.append(finite_estimates(tally, instrument.size)[0])
    last, notes = trace[-1], [payoffs.paths.bias_note()]
    if witnesses and tally.estimates()[1].contradicts(model.discount(last_expiry), NEGLIGIBLE):
        notes.append(
            f"These paths miss the model's own {last_expiry:g}-year bond price by more than four "
            "standard errors, so this price is likely to be off by more than its interval."
        )
    if tally.is_lopsided():
        notes.append(FEW_PATHS)
    elif last.value == last.stderr == 0 and last_expiry > 0:
        notes.append(
            f"No path ended in the money. The chance of exercise is below {6 / last.paths:.1g}, "
            "but need not be zero."
        )
    return MonteCarlo(
        last.value, last.stderr, last.paths, sampling.seed, tuple(trace), tuple(notes)
    )
