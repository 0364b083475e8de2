"""Prices as means over risk-neutral paths, in antithetic pairs and with a control for options.

No control uses a bond price, so a simulated bond is a real check of the model's formula.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from engine.arrays import Array
from engine.models.base import Model
from engine.pricing.bachelier import normal_time_value
from engine.pricing.engines.base import MonteCarlo, SimulationEngine
from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.bonds import Bond
from engine.pricing.instruments.cash_flows import SAME_DATE
from engine.pricing.instruments.exercise import EUROPEAN, NO_EXERCISE, EuropeanOption
from engine.simulation.blocks import Block, run_blocks
from engine.simulation.discounted import DiscountedPaths, Snapshot, pair_means
from engine.simulation.estimates import FEW_PATHS, NEGLIGIBLE, SampleMean, Tally, require_finite

TRACE_POINTS = 40
FIRST_TRACED = 50  # pairs

# Adds to each instrument's (values, controls) what some options pay on their expiry.
Exercise = Callable[[Snapshot, Array, Array], None]


class Payoffs:
    """Discounted payoffs of struck instruments on shared paths, for a unit notional."""

    def __init__(
        self,
        model: Model,
        instruments: Sequence[Instrument],
        steps_per_year: int | None = None,
        smooth: bool = False,
    ) -> None:
        self._model = model
        groups: dict[tuple[float, bytes], list[tuple[int, EuropeanOption]]] = defaultdict(list)
        for owner, instrument in enumerate(instruments):
            for option in instrument.options():
                groups[option.dates].append((owner, option))
        flows = [instrument.cash_flows() for instrument in instruments]
        dates = np.unique(np.concatenate([[key[0] for key in groups], *(p.times for p in flows)]))
        self._cash = np.zeros((len(dates), len(instruments)))
        for owner, each in enumerate(flows):
            self._cash[np.searchsorted(dates, each.times), owner] = each.amounts
        self.paths = DiscountedPaths(model, dates, steps_per_year=steps_per_year, smooth=smooth)
        self.bonds_valued = sum(len(group[0][1].cash_flows.times) for group in groups.values())
        self._exercises: dict[int, list[Exercise]] = defaultdict(list)
        with np.errstate(all="ignore"):
            for (expiry, _), group in groups.items():
                date = int(np.searchsorted(dates, expiry))
                self._exercises[date].append(self._exercise(date, group))

    def _bonds(self, expiry: float, lives: Array, factors: Array) -> Array:
        return np.exp(self._model.log_discount_at(lives, factors.T, expiry)).T

    def _exercise(self, date: int, group: list[tuple[int, EuropeanOption]]) -> Exercise:
        """For options with the same dates, a row each. Linear payoffs are their controls."""
        first, control = group[0][1], self.paths.control_variate
        expiry, lives = first.expiry, first.cash_flows.times - first.expiry
        amounts = np.array([option.cash_flows.amounts for _, option in group])
        mean, covariance = control.means[date], control.covariances[date]
        bumps = 1e-3 * np.sqrt(np.diag(covariance)) + 1e-12
        centre = np.maximum(mean[:-1, None], self._model.base.dynamics.floors)
        points = np.hstack([centre, centre + np.diag(bumps)])
        payoffs = amounts @ self._bonds(expiry, lives, points)
        payoffs *= np.exp(-mean[-1] - self.paths.shift_integrals[date])
        centres, gradients = payoffs[:, 0], (payoffs[:, 1:] - payoffs[:, :1]) / bumps
        spreads = np.sqrt(np.maximum(((gradients @ covariance) * gradients).sum(axis=1), 0))
        means = np.maximum(centres, 0) + normal_time_value(centres, spreads)
        owners = [owner for owner, _ in group]

        def exercise(now: Snapshot, values: Array, controls: Array) -> None:
            worth = np.dot(amounts, self._bonds(expiry, lives, now.factors))
            values[owners] += np.maximum(worth, 0) * now.discount
            linear = centres[:, None] + np.dot(gradients, now.control)
            controls[owners] += np.maximum(linear, 0) - means[:, None]

        return exercise

    def draw(self, block: Block) -> Array:
        """Values and their controls, as 2 × instruments × pairs."""
        drawn = np.zeros((2, self._cash.shape[1], block.size))
        values, controls = drawn
        walk = self.paths.walk(block, paired=True, controlled=bool(self._exercises))
        for date, now in enumerate(walk):
            if self._cash[date].any():
                values += self._cash[date][:, None] * now.discount
            for exercise in self._exercises.get(date, ()):
                exercise(now, values, controls)
        return pair_means(drawn)


def work_per_path(
    model: Model, instrument: Instrument, steps_per_year: int | None = None, smooth: bool = False
) -> int:
    """The steps taken and bonds valued along one path: a run's size, known before it starts."""
    options = instrument.options()
    dates = np.union1d([option.expiry for option in options], instrument.cash_flows().times)
    steps = DiscountedPaths(model, dates, steps_per_year=steps_per_year, smooth=smooth).step_count
    return steps + sum(len(option.cash_flows.times) for option in options)


def traced(tally: Tally, draws: Iterator[Array], pairs: int) -> Iterator[list[SampleMean]]:
    """Adds the draws to the tally, and gives its estimates at evenly spaced logarithms."""
    marks = np.unique(np.geomspace(FIRST_TRACED, pairs, TRACE_POINTS).round()).astype(int)
    for drawn in draws:
        cuts = marks - tally.draws
        for part in np.split(drawn, cuts[(cuts > 0) & (cuts < drawn.shape[2])], axis=2):
            tally.add(part[0], part[1])
            if tally.draws in marks:
                yield tally.estimates()


def _finite_means(units: list[SampleMean], instruments: Sequence[Instrument]) -> list[SampleMean]:
    pairs = zip(instruments, units, strict=True)
    means = [SampleMean(each.size * e.value, each.size * e.stderr, e.paths) for each, e in pairs]
    require_finite(np.array([(e.value, e.stderr) for e in means]), "maturity")
    return means


class MonteCarloEngine(SimulationEngine):
    def supports(self, instrument: Instrument) -> bool:
        return instrument.exercise in (NO_EXERCISE, EUROPEAN)

    def method(self, instrument: Instrument) -> str:
        return f"{self.model.name} has no closed form for options here, so Monte Carlo prices them."

    def values(self, instruments: Sequence[Instrument]) -> list[SampleMean]:
        payoffs = Payoffs(self.model, instruments)
        return self._means(self._draws(payoffs, payoffs.draw), instruments)

    def change(self, other: Model, instrument: Instrument) -> SampleMean:
        """Both sides take the same normals and the same steps."""
        before = Payoffs(self.model, [instrument], smooth=True)
        after = Payoffs(other, [instrument], before.paths.steps_per_year, smooth=True)
        draws = self._draws(before, lambda block: after.draw(block) - before.draw(block))
        return self._means(draws, [instrument])[0]

    def _draws(self, payoffs: Payoffs, draw: Callable[[Block], Array]) -> Iterator[Array]:
        payoffs.paths.require_affordable(self.sampling.paths, payoffs.bonds_valued)
        return run_blocks(draw, self.sampling.blocks(), self.progress)

    def _means(self, draws: Iterator[Array], instruments: Sequence[Instrument]) -> list[SampleMean]:
        tally = Tally(len(instruments), paths_per_draw=2)
        for drawn in draws:
            tally.add(*drawn)
        return _finite_means(tally.estimates(), instruments)

    def simulate(self, instrument: Instrument, steps_per_year: int | None) -> MonteCarlo:
        model, sampling = self.model, self.sampling
        # A bond rides along to an option's last expiry, to show a bias that the option would hide.
        last_expiry = max((option.expiry for option in instrument.options()), default=0.0)
        witnesses = [Bond(maturity=last_expiry)] if last_expiry > SAME_DATE else []
        payoffs = Payoffs(model, [instrument, *witnesses], steps_per_year)
        tally = Tally(1 + len(witnesses), paths_per_draw=2)
        marks = traced(tally, self._draws(payoffs, payoffs.draw), sampling.pairs)
        trace = [_finite_means(means, [instrument, *witnesses])[0] for means in marks]
        last, notes = trace[-1], [payoffs.paths.bias_note()]
        if witnesses and tally.estimates()[1].contradicts(model.discount(last_expiry), NEGLIGIBLE):
            notes.append(
                f"These paths miss the model's own {last_expiry:g}-year bond price by more than "
                "four standard errors, so this price is likely to be off by more than its interval."
            )
        if tally.is_lopsided():
            notes.append(FEW_PATHS)
        elif last.value == last.stderr == 0 and last_expiry > 0:
            notes.append(
                "No path ended in the money. The chance of exercise is below "
                f"{6 / last.paths:.1g}, but need not be zero."
            )
        return MonteCarlo(
            last.value, last.stderr, last.paths, sampling.seed, tuple(trace), tuple(notes)
        )
