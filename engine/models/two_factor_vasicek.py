"""The sum of two correlated Vasicek factors."""

from dataclasses import dataclass

from engine.models import parameters as p
from engine.models.cores.gaussian import GaussianModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import Quantity, Unit


@dataclass(frozen=True)
class TwoFactorVasicek(GaussianModel):
    """The sum of two correlated Vasicek factors.

    ::

        r = r₁ + r₂
        drᵢ = κᵢ(θᵢ − rᵢ) dt + σᵢ dWᵢ

    The shocks have correlation ρ, and pricing takes λᵢσᵢ off each drift. Bond prices are closed,
    the law is normal and paths are exact.

    Examples
    --------
    >>> import engine
    >>> engine.TwoFactorVasicek(rho=-0.7, r1=0.04, r2=-0.01).yields([0, 10]).round(5)
    array([0.03   , 0.03839])
    """

    key = "two-factor-vasicek"
    title = "Two-factor Vasicek"
    shifted_name = "G2++"
    sde = ("r = r₁ + r₂", "drᵢ = κᵢ(θᵢ − rᵢ) dt + σᵢ dWᵢ")
    usage = (
        "When short and long yields do not move together: a slow factor sets the level "
        "and a fast one the slope."
    )

    kappa1: float = p.speed(0.08, "κ₁", "speed of factor 1", slider=(0.0, 2.0), scale=2)
    theta1: float = p.level(0.04, "θ₁", "level of factor 1")
    sigma1: float = p.volatility(0.009, "σ₁", "volatility of factor 1")
    lam1: float = p.risk(0.0, "λ₁", "price of risk 1")
    kappa2: float = p.speed(0.9, "κ₂", "speed of factor 2", factor=2)
    theta2: float = p.spread_level(0.0, "θ₂", "level of factor 2", factor=2)
    sigma2: float = p.volatility(0.014, "σ₂", "volatility of factor 2", factor=2)
    lam2: float = p.risk(0.0, "λ₂", "price of risk 2", factor=2)
    rho: float = p.correlation(0.0, "ρ")
    r1: float = p.state(0.04, "r₁", "factor 1 today")
    r2: float = p.state(-0.01, "r₂", "factor 2 today", slider=(-0.06, 0.06))

    def declare(self) -> Dynamics:
        k1, k2, s1, s2 = self.kappa1, self.kappa2, self.sigma1, self.sigma2
        first = Factor(k1 * self.theta1, (k1, 0.0), s1, self.lam1 * s1)
        second = Factor(k2 * self.theta2, (0.0, k2), s2, self.lam2 * s2)
        return Dynamics((first, second), self.rho)

    def risk_neutral(self) -> list[Quantity]:
        first, second = self.dynamics.linear_drift("risk-neutral")[0].tolist()
        return [
            Quantity("α₁", "drift at r₁ = 0, κ₁θ₁ − λ₁σ₁", first, Unit.DRIFT),
            Quantity("α₂", "drift at r₂ = 0, κ₂θ₂ − λ₂σ₂", second, Unit.DRIFT),
        ]
