"""What a solver is asked, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.calibration.estimators.registry import CLOSED, FROM_HISTORY, MLE, has_closed_form
from engine.calibration.inputs.sample import Sample
from engine.calibration.objectives.hjm import BillLikelihood
from engine.calibration.parameters.roles import ModelClass, factor_names, own_parameters, scan_key
from engine.models.base import DeclaredModel

SLOWEST, FASTEST = 0.001, 200.0
# A numerical search sees at most this many curves: ten years of business days.
MOST_SEARCHED = 2600


@dataclass(frozen=True, eq=False)
class Problem:
    """One leg's fit.

    `hold` is the user's values, perhaps with the scan's key. `given` is what the method takes as
    known: the euro leg, and parameters that it sets by convention.
    """

    Model: ModelClass
    sample: Sample
    method: str
    sigma_from: str
    hold: Mapping[str, float]
    given: Mapping[str, float]
    tradeoff: float = 0.0
    euro_sample: Sample | None = None

    @property
    def fixed(self) -> dict[str, float]:
        return {**self.given, **self.hold}

    @property
    def free(self) -> list[str]:
        """The parameters that are not held by name."""
        return [p.name for p in own_parameters(self.Model) if p.name not in self.fixed]

    @property
    def in_closed_form(self) -> bool:
        """Whether the Gaussian closed forms can honour the method and what is held."""
        Model, fixed = self.Model, self.fixed
        if not (has_closed_form(Model) and self.method in CLOSED):
            return False
        fixed.pop(scan_key(Model), None)
        risk_is_free = self.method in FROM_HISTORY or factor_names(Model)[0].risk not in fixed
        return risk_is_free and not Model(**fixed).dynamics.rho

    @cached_property
    def searched(self) -> Sample:
        return self.sample.thinned(MOST_SEARCHED)

    @cached_property
    def measured(self) -> Sample:
        """All the yields that a filter observes: the euro leg's come after the domestic."""
        if self.euro_sample is None:
            return self.sample
        return replace(self.sample, market=np.hstack([self.sample.market, self.euro_sample.market]))

    def thinned(self, most: int) -> "Problem":
        euro = self.euro_sample and self.euro_sample.thinned(most)
        return replace(self, sample=self.sample.thinned(most), euro_sample=euro)

    def holding(self, **values: float) -> "Problem":
        return replace(self, hold={**self.hold, **values})

    def without(self, *names: str) -> "Problem":
        return replace(self, hold={k: v for k, v in self.hold.items() if k not in names})

    def history_alone(self) -> "Problem":
        """The free maximum of the likelihood, from which curve-first takes its volatility."""
        names = factor_names(self.Model)[0]
        free = self.along_scan().without(names.level, names.risk)
        return replace(free, method=MLE, given={**self.given, names.risk: 0.0})

    def along_scan(self) -> "Problem":
        """The problem with the scan's axis set free."""
        return self.without(scan_key(self.Model), factor_names(self.Model)[0].speed)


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
    # The likeliest model, where curve-first took some of its volatility.
    history: DeclaredModel | None = None
    # The elasticity, if the best fit has it at the value of a simpler model.
    nested: Mapping[str, float] = field(default_factory=dict)
    # The Kalman filter's measurement error, and the HJM methods' likelihood.
    noise: float | None = None
    bills: BillLikelihood | None = None
