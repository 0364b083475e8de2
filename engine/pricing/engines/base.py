"""What a pricing engine declares. The instruments that it is given have their strikes set."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from engine.arrays import Array
from engine.models.base import Model
from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.exercise import HOLDER, ISSUER, EuropeanOption, ExerciseDate
from engine.pricing.terms import SEED, Declared, Term, count_between, declare
from engine.progress import FractionDone
from engine.simulation.blocks import Block, split
from engine.simulation.estimates import SampleMean

LEAST_PATHS, MOST_PATHS = 100, 10_000_000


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


@dataclass(frozen=True, eq=False)
class EarlyExercise:
    """What the rights to exercise are worth to the holder, and when they are used. See `price`."""

    times: Array
    by_holder: Array
    by_issuer: Array
    rights: float
    european: float
    european_margin: float
    best: EuropeanOption | None = field(repr=False)  # None if both sides have rights

    @classmethod
    def of(
        cls,
        dates: list[ExerciseDate],
        chances: dict[int, Array],
        rights: float,
        european: float,
        best: dict[int, EuropeanOption],
        margin: float = 0.0,
    ) -> Self:
        times, (only, *other) = np.array([date.time for date in dates]), best.values()
        single = None if other else only
        return cls(times, chances[HOLDER], chances[ISSUER], rights, european, margin, single)

    @property
    def probabilities(self) -> Array:
        return self.by_holder + self.by_issuer

    @property
    def extra(self) -> float:
        return self.rights - self.european

    @property
    def european_expiry(self) -> float | None:
        return self.best.expiry if self.best else None


@dataclass(frozen=True)
class Appraisal(SampleMean):
    """A value, with what was learnt of any early exercise."""

    early_exercise: EarlyExercise | None = field(default=None, kw_only=True, compare=False)


@dataclass(frozen=True)
class MonteCarlo(Appraisal):
    """`trace` is the estimate as the paths come in, at evenly spaced logarithms of their count.

    The first note describes the time step. Any others are reasons to doubt the interval.
    """

    seed: int = Sampling.seed
    trace: tuple[SampleMean, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class PricingEngine(ABC):
    """A method of pricing under `model`. Only an engine that simulates reads `sampling`."""

    model: Model
    sampling: Sampling
    progress: FractionDone | None = None

    @abstractmethod
    def supports(self, instrument: Instrument) -> bool:
        """Whether it can price this instrument under its model."""

    @abstractmethod
    def method(self, instrument: Instrument) -> str:
        """How it does, in a sentence."""

    @abstractmethod
    def values(self, instruments: Sequence[Instrument]) -> list[SampleMean]:
        """Today's values, notional included. They come together so that they can share work."""

    def change(self, other: Model, instrument: Instrument) -> SampleMean:
        """The value under a model nearby, less that under its own."""
        (before,), (after,) = (e.values([instrument]) for e in (self, replace(self, model=other)))
        return SampleMean(after.value - before.value, after.stderr + before.stderr, after.paths)


class SimulationEngine(PricingEngine):
    """An engine whose values have a sampling error. It also serves to check the others."""

    @abstractmethod
    def simulate(self, instrument: Instrument, steps_per_year: int | None) -> MonteCarlo:
        """One value, with its convergence and the reasons to doubt it."""
