"""Dothan (1978)."""

import math
from dataclasses import dataclass

import numpy as np

from engine.checks import unchecked_floats
from engine.models import parameters as p
from engine.models.base import Step
from engine.models.cores.pde import PdeModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.laws.base import Law, LogNormalLaw, normal_law
from engine.models.parameters import Quantity, Unit


@dataclass(frozen=True)
class Dothan(PdeModel):
    """Dothan's model: a lognormal rate, with no long-run level.

    ::

        dr = a r dt + σ r dW

    Pricing takes λσr off the drift. Bond prices come from a PDE, and paths are exact.

    Examples
    --------
    >>> import engine
    >>> engine.Dothan(a=0.0, sigma=0.3, r0=0.05).yields([1, 10]).round(5)
    array([0.04996, 0.04619])
    """

    key = "dothan"
    title = "Dothan"
    sde = ("dr = a r dt + σ r dW",)
    usage = (
        "A lognormal rate that is always positive and has no long-run level. "
        "A contrast to the mean-reverting models, for short horizons."
    )
    observed = ("r0",)
    law_caveat = ""

    a: float = p.growth(0.0, "a")
    sigma: float = p.relative_volatility(0.3, "σ", slider=(0.02, 1.0), scale=1)
    lam: float = p.risk(0.0, "λ", slider=(-1.0, 1.0), scale=2)
    r0: float = p.state(0.03, "r₀", slider=(0.001, 0.15), domain=p.POSITIVE)

    def declare(self) -> Dynamics:
        premium = self.lam * self.sigma
        return Dynamics((Factor(0.0, (-self.a,), self.sigma, premium, 1.0, premium_power=1.0),))

    def _log_growth(self, measure: str) -> float:
        return -float(self.dynamics.speeds(measure)[0]) - self.sigma**2 / 2

    def law_after(self, t: float) -> Law:
        centre = math.log(self.r0) + self._log_growth("real") * t
        return LogNormalLaw(normal_law(centre, self.sigma**2 * t))

    def exact_step(self, dt: float, measure: str) -> Step:
        growth, spread = self._log_growth(measure) * dt, self.sigma * math.sqrt(dt)
        return lambda states, normals, _: states * np.exp(growth + spread * normals)

    @unchecked_floats()
    def long_yield(self) -> float:
        # The rate at which the chance of ln r staying low decays.
        return max(self._log_growth("risk-neutral"), 0.0) ** 2 / (2 * self.sigma**2)

    def risk_neutral(self) -> list[Quantity]:
        return [Quantity("a*", "growth rate, a − λσ", self.a - self.lam * self.sigma, Unit.SPEED)]
