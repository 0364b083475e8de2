"""The two-factor Vasicek model in canonical form (Brezak 2024, after Shreve)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.models import parameters as p
from engine.models.cores.gaussian import GaussianModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import Unit

# A factor has unit shocks, so its weight is its volatility, with a sign.
_weight = replace(p.volatility, unit=Unit.RATE, slider=(-0.03, 0.03), scale=0.06, domain=p.ANY)


@dataclass(frozen=True)
class CanonicalTwoFactor(GaussianModel):
    """Any two-factor Gaussian model, in the six parameters that bond prices identify.

    ::

        r = δ₀ + δ₁Y₁ + δ₂Y₂
        dY₁ = −λ₁Y₁ dt + dW₁
        dY₂ = −(λ₂₁Y₁ + λ₂Y₂) dt + dW₂

    It is stated under the risk-neutral measure, so both measures agree, and its λ are speeds. The
    shocks are independent. Bond prices are closed, the law is normal and paths are exact.

    Examples
    --------
    >>> import engine
    >>> engine.CanonicalTwoFactor(delta0=0.04, y1=-1.0, y2=0.5).yields([0, 10]).round(5)
    array([0.038 , 0.0377])
    """

    key = "canonical-two-factor"
    title = "Canonical two-factor"
    shifted_name = "G2++"
    sde = (
        "r = δ₀ + δ₁Y₁ + δ₂Y₂",
        "dY₁ = −λ₁Y₁ dt + dW₁",
        "dY₂ = −(λ₂₁Y₁ + λ₂Y₂) dt + dW₂",
    )
    usage = (
        "Any two-factor Gaussian model, in the six parameters that bond prices identify. "
        "It is stated risk-neutral, so it has no price of risk."
    )

    lambda1: float = p.positive_speed(0.1, "λ₁", "speed of Y₁", slider=(0.01, 3.0), scale=3)
    lambda2: float = p.positive_speed(0.9, "λ₂", "speed of Y₂", factor=2)
    lambda21: float = p.pull(0.3, "λ₂₁", "pull of Y₁ on Y₂")
    delta0: float = p.offset(0.04, "δ₀", "long-run level")
    delta1: float = _weight(0.008, "δ₁", "weight of Y₁")
    delta2: float = _weight(0.012, "δ₂", "weight of Y₂", factor=2)
    y1: float = p.state(-1.0, "Y₁", "factor 1 today", slider=(-5.0, 5.0), unit=Unit.PLAIN, scale=10)
    y2: float = p.state(0.5, "Y₂", "factor 2 today", slider=(-5.0, 5.0), unit=Unit.PLAIN, scale=10)

    def declare(self) -> Dynamics:
        first = Factor(0.0, (self.lambda1, 0.0), 1.0, weight=self.delta1)
        second = Factor(0.0, (self.lambda21, self.lambda2), 1.0, weight=self.delta2)
        return Dynamics((first, second), offset=self.delta0)

    def normal_form(self) -> Self:
        """Factors with unit shocks can be turned until the slower stands alone, and mirrored."""
        reversion, weights = self.dynamics.reversion, self.dynamics.weights
        if (gap := self.lambda2 - self.lambda1) < 0:
            turn = np.array([[self.lambda21, gap], [-gap, self.lambda21]])
            turn /= np.hypot(self.lambda21, gap)
            reversion, weights = turn @ reversion @ turn.T, turn @ weights
        slow, fast = sorted([self.lambda1, self.lambda2])
        pull = reversion[1, 0] * np.where(weights < 0, -1, 1).prod()
        delta1, delta2 = np.abs(weights)
        return self.with_values(
            lambda1=slow, lambda2=fast, lambda21=pull, delta1=delta1, delta2=delta2
        )
