"""The sum of a CIR factor and an independent Vasicek factor (Brezak 2024, §1.2)."""

from dataclasses import dataclass

from engine.models import parameters as p
from engine.models.cores.riccati import RiccatiModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import Quantity, Unit


@dataclass(frozen=True)
class TwoFactorMixed(RiccatiModel):
    """The sum of a CIR factor and an independent Vasicek factor.

    ::

        r = r₁ + r₂
        dr₁ = κ₁(θ₁ − r₁) dt + σ₁ √r₁ dW₁
        dr₂ = κ₂(θ₂ − r₂) dt + σ₂ dW₂

    Pricing takes λ₁σ₁r₁ and λ₂σ₂ off the drifts. Bond prices are closed and paths are exact; the
    law comes from Fourier inversion.

    Examples
    --------
    >>> import engine
    >>> model = engine.TwoFactorMixed(r1=0.005, r2=-0.01)
    >>> round(model.yields(0), 6), model.yields(10) > 0
    (-0.005, True)
    """

    key = "two-factor-mixed"
    title = "Two-factor mixed"
    sde = ("r = r₁ + r₂", "dr₁ = κ₁(θ₁ − r₁) dt + σ₁ √r₁ dW₁", "dr₂ = κ₂(θ₂ − r₂) dt + σ₂ dW₂")
    usage = (
        "A CIR factor, which calms down as it falls, plus an independent Vasicek factor, "
        "which lets rates go negative."
    )

    kappa1: float = p.positive_speed(0.1, "κ₁", "speed of factor 1", slider=(0.01, 2.0), scale=2)
    theta1: float = p.positive_level(0.04, "θ₁", "level of factor 1")
    sigma1: float = p.relative_volatility(0.05, "σ₁", "volatility of factor 1")
    lam1: float = p.root_risk(0.0, "λ₁", "price of risk 1")
    kappa2: float = p.speed(0.9, "κ₂", "speed of factor 2", factor=2)
    theta2: float = p.spread_level(0.0, "θ₂", "level of factor 2", factor=2)
    sigma2: float = p.volatility(0.014, "σ₂", "volatility of factor 2", factor=2)
    lam2: float = p.risk(0.0, "λ₂", "price of risk 2", factor=2)
    r1: float = p.root_state(0.04, "r₁", "factor 1 today")
    r2: float = p.state(-0.01, "r₂", "factor 2 today", slider=(-0.06, 0.06))

    def declare(self) -> Dynamics:
        k1, k2, s1, s2 = self.kappa1, self.kappa2, self.sigma1, self.sigma2
        first = Factor(k1 * self.theta1, (k1, 0.0), s1, self.lam1 * s1, power=0.5)
        second = Factor(k2 * self.theta2, (0.0, k2), s2, self.lam2 * s2)
        return Dynamics((first, second))

    def risk_neutral(self) -> list[Quantity]:
        (_, speed, _), (alpha, _, _) = self.square_root_factors("risk-neutral")
        return [
            Quantity("κ₁*", "speed of factor 1, κ₁ + λ₁σ₁", speed, Unit.SPEED),
            Quantity("α₂", "drift at r₂ = 0, κ₂θ₂ − λ₂σ₂", alpha, Unit.DRIFT),
        ]
