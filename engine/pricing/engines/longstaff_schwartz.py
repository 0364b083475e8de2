"""Early exercise under any model: a rule is fitted on some paths, and followed on others."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.checks import unchecked_floats
from engine.models.base import Model
from engine.pricing.engines.base import MOST_PATHS, EarlyExercise, MonteCarlo, SimulationEngine
from engine.pricing.engines.chi_square import ChiSquareEngine
from engine.pricing.engines.gaussian import GaussianEngine
from engine.pricing.engines.monte_carlo import traced
from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.exercise import (
    BERMUDAN,
    HOLDER,
    ISSUER,
    EuropeanOption,
    ExerciseDate,
)
from engine.simulation.blocks import Block, run_blocks, split
from engine.simulation.discounted import DiscountedPaths, pair_means
from engine.simulation.estimates import FEW_PATHS, SampleMean, Tally, require_finite

# The fitting paths are held in memory: as many as the pricing paths, within these bounds.
LEAST_FITTING, MOST_FITTING, MOST_KEPT = 4000, 50_000, 2_000_000  # the last is paths × dates
KNOTS = (0.15, 0.35, 0.6, 0.85)  # quantiles of the payoff
PATHS_A_TERM = 10
BIAS = {
    (HOLDER,): "the holder exercises a little worse than is possible, and the price is biased low",
    (ISSUER,): "the issuer calls a little worse than is possible, and the price is biased high",
    (ISSUER, HOLDER): "both sides exercise a little worse than is possible: a bias of either sign",
}


class Offer(NamedTuple):
    """Paths at an exercise date, with what exercise then pays each side that has the right."""

    factors: Array
    discount: Array
    payoffs: dict[int, Array]


class Offers:
    """An instrument's exercise dates along a model's paths."""

    def __init__(
        self, model: Model, dates: list[ExerciseDate], steps: int | None, smooth: bool = False
    ) -> None:
        self.model, self.dates = model, dates
        times = np.array([date.time for date in dates])
        self.paths = DiscountedPaths(model, times, steps_per_year=steps, smooth=smooth)

    def along(self, block: Block) -> Iterator[Offer]:
        for date, now in zip(self.dates, self.paths.walk(block, paired=True), strict=True):
            logs = self.model.log_discount_at(date.payments - date.time, now.factors.T, date.time)
            bonds = np.exp(logs)
            payoffs = {side: bonds @ each.cash_flows.amounts for side, each in date.rights.items()}
            yield Offer(now.factors, now.discount, payoffs)


@dataclass(frozen=True, eq=False)
class Rule:
    """Exercise where the payoff beats `least` and a regression's value of waiting."""

    least: float
    centre: Array
    scale: Array
    knots: Array
    weights: Array

    @classmethod
    def fitted(cls, factors: Array, payoff: Array, waiting: Array, least: float) -> "Rule":
        """On the paths where exercise is worth a thought. Too few of them get their mean alone."""
        open_ = payoff > least
        seen = np.vstack([payoff, factors])[:, open_]
        if not open_.any():
            seen = np.zeros((len(seen), 1))
        centre, scale = seen.mean(axis=1, keepdims=True), seen.std(axis=1, keepdims=True) + 1e-12
        knots = np.quantile((seen[0] - centre[0]) / scale[0], KNOTS)[:, None]
        rule = cls(least, centre, scale, knots, np.empty(0))
        terms = rule._terms(factors[:, open_], payoff[open_])
        terms = terms[: max(1, terms.shape[1] // PATHS_A_TERM)]
        weights = np.linalg.lstsq(terms @ terms.T, terms @ waiting[open_], rcond=1e-11)[0]
        return replace(rule, weights=np.asarray(weights, dtype=float))

    def _terms(self, factors: Array, payoff: Array) -> Array:
        """A broken line in the payoff, and a quadratic in the factors."""
        x = (np.vstack([payoff, factors]) - self.centre) / self.scale
        products = [a * b for a, b in combinations_with_replacement(np.clip(x[1:], -4, 4), 2)]
        return np.vstack([np.ones_like(payoff), x, np.maximum(x[0] - self.knots, 0), *products])

    def exercises(self, factors: Array, payoff: Array) -> np.ndarray:
        waiting = self.weights @ self._terms(factors, payoff)[: len(self.weights)]
        return np.asarray(payoff > np.maximum(waiting, self.least))


class Policy:
    """A rule for each date and side, and each side's best single date, from paths of its own."""

    def __init__(self, offers: Offers, paths: int, seed: int) -> None:
        most = min(MOST_FITTING, MOST_KEPT // len(offers.dates))
        self.paths = min(max(paths, LEAST_FITTING), most) // 2 * 2
        # Numbered past any pricing path, so that they share no random stream with one.
        blocks = [replace(b, start=b.start + MOST_PATHS) for b in split(self.paths, seed)]
        drawn = list(run_blocks(lambda block: list(offers.along(block)), blocks))
        self.rules: list[dict[int, Rule]] = []
        europeans: dict[int, dict[int, float]] = {}
        value, later = np.zeros(self.paths), set[int]()
        for i in reversed(range(len(offers.dates))):
            parts, rules = [block.pop() for block in drawn], {}
            factors = np.hstack([part.factors for part in parts])
            discount = np.concatenate([part.discount for part in parts])
            waiting = np.divide(value, discount, out=np.zeros_like(value), where=discount > 0)
            for side in offers.dates[i].rights:
                payoff = np.concatenate([part.payoffs[side] for part in parts])
                require_finite(np.vstack([factors, payoff * discount, waiting]), "maturity")
                # Waiting is worth 0 or more, unless the other side may act later.
                least = -np.inf if -side in later else 0.0
                rules[side] = Rule.fitted(factors, payoff, side * waiting, least)
                taken = rules[side].exercises(factors, payoff)
                value = np.where(taken, side * payoff * discount, value)
                europeans.setdefault(side, {})[i] = float(np.maximum(payoff, 0) @ discount)
            later |= set(rules)
            self.rules.insert(0, rules)
        self.best = {
            side: max(sorted(each), key=each.__getitem__) for side, each in europeans.items()
        }

    def stops(self, offers: Iterator[Offer]) -> Iterator[tuple[Offer, dict[int, np.ndarray]]]:
        """Each offer, with the paths on which each side takes it."""
        alive = np.ones(1, bool)
        for offer, rules in zip(offers, self.rules, strict=True):
            taken = {}
            for side, rule in rules.items():
                taken[side] = alive & rule.exercises(offer.factors, offer.payoffs[side])
                alive = alive & ~taken[side]
            yield offer, taken


class LongstaffSchwartzEngine(SimulationEngine):
    def supports(self, instrument: Instrument) -> bool:
        return instrument.exercise == BERMUDAN

    def method(self, instrument: Instrument) -> str:
        return f"{self.model.name} has no grid here, so Longstaff–Schwartz regression prices it."

    def values(self, instruments: Sequence[Instrument]) -> list[SampleMean]:
        found: list[SampleMean] = []
        for instrument in instruments:
            found.append(replace(self, progress=None).simulate(instrument, None))
            if self.progress:
                self.progress(len(found) / len(instruments))
        return found

    def _policy(self, offers: Offers) -> Policy:
        bonds = sum(len(date.payments) for date in offers.dates)
        offers.paths.require_affordable(self.sampling.paths, bonds)
        with unchecked_floats():
            return Policy(offers, self.sampling.paths, self.sampling.seed)

    def _blocks(self, draw: Callable[[Block], Array]) -> Iterator[Array]:
        return run_blocks(draw, self.sampling.blocks(), self.progress)

    def change(self, other: Model, instrument: Instrument) -> SampleMean:
        """Each path keeps its date of exercise, which at the best rule costs nothing at first."""
        dates, flows = instrument.exercise_dates(), instrument.cash_flows()
        before = Offers(self.model, dates, None, smooth=True)
        after = Offers(other, dates, before.paths.steps_per_year, smooth=True)
        policy, tally = self._policy(before), Tally(1, paths_per_draw=2)

        def draw(block: Block) -> Array:
            rise = np.full((1, block.size), fixed)
            stops = policy.stops(before.along(block))
            for (old, taken), new in zip(stops, after.along(block), strict=True):
                for side, paths in taken.items():
                    moved = new.payoffs[side] * new.discount - old.payoffs[side] * old.discount
                    rise += side * paths * moved
            return instrument.size * pair_means(rise)

        fixed = flows.value(other) - flows.value(self.model)
        for drawn in self._blocks(draw):
            tally.add(require_finite(drawn, "maturity"))
        return tally.estimates()[0]

    def _exact(self, instrument: Instrument, best: dict[int, EuropeanOption]) -> float | None:
        """The best Europeans by formula, if there is one. They are then the control variate."""
        for kind in GaussianEngine, ChiSquareEngine:
            if (engine := kind(self.model, self.sampling)).has_formula():
                values = engine.option_values(list(best.values()))
                return instrument.size * float(np.dot(list(best), values))
        return None

    def simulate(self, instrument: Instrument, steps_per_year: int | None) -> MonteCarlo:
        dates, size = instrument.exercise_dates(), instrument.size
        offers = Offers(self.model, dates, steps_per_year)
        policy, fixed = self._policy(offers), size * instrument.cash_flows().value(self.model)
        best = {side: dates[i].rights[side] for side, i in policy.best.items()}
        exact, counts = self._exact(instrument, best), []

        def draw(block: Block) -> Array:
            """Values and their controls, for the rights and for the best Europeans."""
            drawn = np.zeros((2, 2, block.size))
            rights, european = drawn[0]
            count = {side: np.zeros(len(dates)) for side in (HOLDER, ISSUER)}
            for i, (offer, taken) in enumerate(policy.stops(offers.along(block))):
                for side, paths in taken.items():
                    paid = size * offer.payoffs[side] * offer.discount
                    rights += side * paths * paid
                    european += side * (policy.best[side] == i) * np.maximum(paid, 0)
                    count[side][i] = paths.sum()
            counts.append(count)
            if exact is not None:
                drawn[1, 0] = european - exact
            return require_finite(pair_means(drawn), "maturity")

        tally = Tally(2, paths_per_draw=2)
        marks = traced(tally, self._blocks(draw), self.sampling.pairs)
        trace = tuple(replace(rights, value=fixed + rights.value) for rights, _ in marks)
        rights, european = tally.estimates()
        chances = {s: np.sum([c[s] for c in counts], 0) / rights.paths for s in (HOLDER, ISSUER)}
        known = european if exact is None else SampleMean(exact)
        early = EarlyExercise.of(dates, chances, rights.value, known.value, best, known.margin)
        notes = [
            offers.paths.bias_note(),
            f"Longstaff–Schwartz fits its rule of exercise on {policy.paths:,} other paths. The "
            f"rule is approximate, so {BIAS[tuple(sorted(best))]}. The interval leaves that out.",
        ]
        if tally.is_lopsided():
            notes.append(FEW_PATHS)
        elif not early.probabilities.any():
            notes.append(
                f"No path was exercised. The chance of exercise is below {6 / rights.paths:.1g}, "
                "but need not be zero."
            )
        mean = trace[-1].value, rights.stderr, rights.paths
        return MonteCarlo(*mean, self.sampling.seed, trace, tuple(notes), early_exercise=early)
