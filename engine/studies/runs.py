"""What the simulated studies share: seeded histories, checks of size, and a tally of failures."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from engine.arrays import Array
from engine.checks import number_within
from engine.data.words import counted
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.simulation.paths import simulate

# Runs are simulated this many together. Part of what a seed means.
GROUP = 25
# Euler steps a year, for a model without an exact scheme.
FINE_STEPS = 1008
MOST_NOISE = 0.01


def histories(
    model: DeclaredModel, dt: float, steps: int, runs: range, seed: int
) -> Iterator[tuple[int, Array, np.random.Generator]]:
    """Each run's number, its real-world factors as dates × factors, and a generator for its noise.

    A run depends on the seed and its number, not on the other runs.
    """
    substeps = 1 if model.has_exact_scheme else math.ceil(FINE_STEPS * dt - 1e-9)
    for group in range(runs.start // GROUP, (runs.stop - 1) // GROUP + 1):
        own_seed = int(np.random.SeedSequence([seed, group]).generate_state(1, np.uint64)[0])
        try:
            paths = simulate(model, steps * dt, steps * substeps, GROUP, own_seed).factors
        except InputError:
            raise InputError(
                f"The true model's rate explodes within {steps * dt:.3g} years. Use a shorter "
                "sample, more mean reversion or less volatility."
            ) from None
        for run in range(max(runs.start, group * GROUP), min(runs.stop, (group + 1) * GROUP)):
            noise = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(run,)))
            yield run, paths[:, run % GROUP, ::substeps].T, noise


def ascending_years(name: str, values: Sequence[float], fewest: int, most: int) -> Array:
    """The distinct values in order."""
    if isinstance(values, str) or not np.iterable(values):
        raise InputError(f"{name} must be a list of times in years.", name)
    years = np.unique([number_within(name, value, 1e-3, 100) for value in values])
    if not fewest <= len(years) <= most:
        raise InputError(
            f"There must be from {fewest} to {most} different {name}, and there are {len(years)}.",
            name,
        )
    return years


def mean_and_error(values: Array) -> tuple[float, float]:
    """The mean of independent draws and its standard error; NaN where there are too few."""
    count = len(values)
    if count < 2:
        return float(values[0]) if count else math.nan, math.nan
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(count))


def margin(stderr: ArrayLike, draws: ArrayLike = math.inf) -> Array:
    """Half the width of a mean's 95% interval, by Student's t."""
    return np.asarray(stdtrit(np.asarray(draws, dtype=float) - 1, 0.975) * np.asarray(stderr))


@dataclass
class Failures:
    """Counts by who failed and why. Reasons that differ only in their numbers count as one."""

    _counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    _examples: dict[tuple[str, str], str] = field(default_factory=dict)

    def add(self, who: str, reason: str) -> None:
        reason = reason.split(". ")[0].rstrip(".") + "."  # the remedy is for real data
        kind = who, re.sub(r"−?-?\d[\d.,e+-]*( dates?)?", "", reason)
        self._counts[kind] += 1
        self._examples.setdefault(kind, reason)

    def sentences(self, runs: int) -> tuple[str, ...]:
        return tuple(
            f"{who}: {count:,} of {counted(runs, 'run')} could not be fitted. "
            f"{self._examples[who, kind]}"
            for (who, kind), count in self._counts.items()
        )
