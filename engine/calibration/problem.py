"""What an estimator is asked, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from engine.arrays import Array
from engine.calibration.inputs.sample import Sample
from engine.calibration.parameters.parameter_map import ModelClass, ParameterMap, parameter_map
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.parameters import Role

if TYPE_CHECKING:
    from engine.calibration.estimators.base import Estimator

SLOWEST, FASTEST = 0.001, 200.0
# How many years ahead a drift should keep the rate within the history's range.
HORIZON = 10.0
# A factor that decays within the tenor that it is read from cannot be told from a faster one.
MOST_DECAY_IN_TENOR = 3.0
# A numerical search sees at most this many curves: ten years of business days.
MOST_SEARCHED = 2600


@dataclass(frozen=True, eq=False)
class Problem:
    """`hold` is the user's values, perhaps with the slope's key.

    `given` is what the method takes as known: a sub-model that is already fitted, to `subsample`,
    and parameters that it sets by convention.
    """

    Model: ModelClass
    sample: Sample
    method: "Estimator"
    sigma_from: str
    hold: Mapping[str, float]
    given: Mapping[str, float]
    tradeoff: float = 0.0
    subsample: Sample | None = None
    # Levels that follow from a long-run mean: the rate's, or that of its spread to the sub-model.
    tied: Mapping[str, float] = field(default_factory=dict)
    # The covariance of the hidden factors' changes as quoted, and net of quote noise.
    noise: tuple[Array, Array] | None = None

    @property
    def roles(self) -> ParameterMap:
        return parameter_map(self.Model)

    @property
    def fixed(self) -> dict[str, float]:
        return {**self.given, **self.hold}

    @property
    def known(self) -> dict[str, float]:
        """`fixed` as parameters: a held slope becomes the speed, unless a price of risk adds."""
        known, slope = self.fixed, self.roles.slope
        if (held := known.pop(slope.key, None)) is None or (
            slope.risk and known.get(slope.risk, 1)
        ):
            return known
        speed = self.roles.fields[slope.speed]
        value = self.roles.speed_sign(speed.name) * slope.sign * held + 0.0
        if value not in speed.domain:
            raise InputError(
                f"The held slope makes {speed.symbol} = {value:g}, but in {self.Model.title} it "
                f"must be {speed.domain.rule}. Hold another value.",
                "hold",
            )
        return known | {speed.name: value}

    @property
    def free(self) -> list[str]:
        """The parameters that are not held by name."""
        return [p.name for p in self.roles.own if p.name not in self.fixed]

    def free_with_role(self, *roles: Role) -> list[str]:
        return [name for name in self.roles.with_role(*roles) if name not in self.fixed]

    @property
    def fastest(self) -> float:
        """The highest speed that curves are asked about."""
        shortest = self.sample.tau.min() if self.roles.hidden else self.sample.read_tau
        return min(FASTEST, MOST_DECAY_IN_TENOR / shortest) if shortest else FASTEST

    @cached_property
    def searched(self) -> Sample:
        return self.sample.thinned(MOST_SEARCHED)

    @cached_property
    def measured(self) -> Sample:
        """All the yields that a filter observes: a sub-model's come last."""
        if self.subsample is None:
            return self.sample
        return replace(self.sample, market=np.hstack([self.sample.market, self.subsample.market]))

    def thinned(self, most: int) -> "Problem":
        subsample = self.subsample and self.subsample.thinned(most)
        return replace(self, sample=self.sample.thinned(most), subsample=subsample)

    def holding(self, **values: float) -> "Problem":
        return replace(self, hold={**self.hold, **values})

    def under(self, solution: "Solution") -> "Problem":
        """With the choices that were made on the way to that solution."""
        tied = {name: mean for name, mean in solution.tied.items() if name not in self.hold}
        return replace(self.holding(**solution.nested), tied=tied, noise=solution.factor_noise)

    def without(self, *names: str) -> "Problem":
        return replace(self, hold={k: v for k, v in self.hold.items() if k not in names})

    def along_scan(self) -> "Problem":
        """The problem with the slope set free."""
        return self.without(self.roles.slope.key, self.roles.slope.speed)

    def by(self, method: "Estimator") -> "Problem":
        """The problem for that method, with the parameters that it sets by convention."""
        zeros = dict.fromkeys(method.conventions(self.Model), 0.0)
        if self.roles.factors[0].level in self.hold and self.roles.common_level:
            zeros.pop(self.roles.factors[-1].level, None)  # a held first level settles the last
        return replace(self, method=method, given={**zeros, **self.given})


@dataclass(frozen=True, eq=False)
class Solution:
    model: DeclaredModel
    # The free parameters that least squares chose. A likelihood chose the others.
    by_curves: frozenset[str] = frozenset()
    # Whether hidden factors were made to move as much as the model says.
    matched: bool = False
    notes: tuple[str, ...] = ()
    # The parameters that stopped at a limit of the search.
    at_edge: frozenset[str] = frozenset()
    # The likeliest model, where the volatility was taken from it.
    history: DeclaredModel | None = None
    # The elasticity, if the best fit has it at the value of a simpler model.
    nested: Mapping[str, float] = field(default_factory=dict)
    # As the problem had them when it was solved.
    tied: Mapping[str, float] = field(default_factory=dict)
    factor_noise: tuple[Array, Array] | None = None
    # A filter's measurement error.
    noise: float | None = None
