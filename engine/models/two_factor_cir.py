"""The sum of two independent CIR factors."""

from dataclasses import dataclass

from engine.models import parameters as p
from engine.models.cores.riccati import RiccatiModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import Quantity, Unit


@dataclass(frozen=True)
class TwoFactorCIR(RiccatiModel):
    """The sum of two independent CIR factors.

    ::

        r = r₁ + r₂
        drᵢ = κᵢ(θᵢ − rᵢ) dt + σᵢ √rᵢ dWᵢ

    Pricing takes λᵢσᵢrᵢ off each drift. Bond prices are closed and paths are exact; the law comes
    from Fourier inversion.

    Examples
    --------
    >>> import engine
    >>> engine.TwoFactorCIR(r1=0.02, r2=0.01).yields([0, 10]).round(5)
    array([0.03   , 0.03766])
    """

    key = "two-factor-cir"
    title = "Two-factor CIR"
    shifted_name = "CIR2++"
    sde = ("r = r₁ + r₂", "drᵢ = κᵢ(θᵢ − rᵢ) dt + σᵢ √rᵢ dWᵢ")
    usage = (
        "Separate level and slope movements, with rates that stay positive. "
        "The two factors are independent."
    )

    kappa1: float = p.positive_speed(0.1, "κ₁", "speed of factor 1", slider=(0.01, 2.0), scale=2)
    theta1: float = p.positive_level(0.03, "θ₁", "level of factor 1")
    sigma1: float = p.relative_volatility(0.05, "σ₁", "volatility of factor 1")
    lam1: float = p.root_risk(0.0, "λ₁", "price of risk 1")
    kappa2: float = p.positive_speed(1.0, "κ₂", "speed of factor 2", factor=2)
    theta2: float = p.positive_level(0.015, "θ₂", "level of factor 2", factor=2)
    sigma2: float = p.relative_volatility(0.1, "σ₂", "volatility of factor 2", factor=2)
    lam2: float = p.root_risk(0.0, "λ₂", "price of risk 2", factor=2)
    r1: float = p.root_state(0.02, "r₁", "factor 1 today")
    r2: float = p.root_state(0.01, "r₂", "factor 2 today")

    def declare(self) -> Dynamics:
        k1, k2, s1, s2 = self.kappa1, self.kappa2, self.sigma1, self.sigma2
        first = Factor(k1 * self.theta1, (k1, 0.0), s1, self.lam1 * s1, power=0.5)
        second = Factor(k2 * self.theta2, (0.0, k2), s2, self.lam2 * s2, power=0.5)
        return Dynamics((first, second))

    def risk_neutral(self) -> list[Quantity]:
        (_, first, _), (_, second, _) = self.square_root_factors("risk-neutral")
        return [
            Quantity("κ₁*", "speed of factor 1, κ₁ + λ₁σ₁", first, Unit.SPEED),
            Quantity("κ₂*", "speed of factor 2, κ₂ + λ₂σ₂", second, Unit.SPEED),
        ]
