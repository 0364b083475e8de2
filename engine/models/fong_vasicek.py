"""Fong and Vasicek (1991): a Vasicek rate whose variance is a CIR process."""

from dataclasses import dataclass, replace

from engine.models import parameters as p
from engine.models.cores.riccati import RiccatiModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import Quantity, Unit

_variance = replace(p.positive_level, unit=Unit.PLAIN, slider=(0.00001, 0.002), scale=0.002)


@dataclass(frozen=True)
class FongVasicek(RiccatiModel):
    """The model of Fong and Vasicek: a Vasicek rate whose variance y is a CIR process.

    ::

        dr = κ₁(θ₁ − r) dt + √y dW₁
        dy = κ₂(θ₂ − y) dt + v √y dW₂

    The shocks have correlation ρ, and y is in squared decimals a year. Pricing takes λ₁y off the
    rate's drift and λ₂vy off the variance's. Bond prices come from Riccati's ODEs, and may become
    infinite at a finite maturity. The law comes from Fourier inversion and paths from Euler's
    scheme.

    Examples
    --------
    >>> import engine
    >>> engine.FongVasicek(rho=0.4, y0=0.0002).yields([1, 10]).round(5)
    array([0.03269, 0.04282])
    """

    key = "fong-vasicek"
    title = "Fong–Vasicek"
    sde = ("dr = κ₁(θ₁ − r) dt + √y dW₁", "dy = κ₂(θ₂ − y) dt + v √y dW₂")
    usage = (
        "For calm and stormy periods: the variance y is itself random, "
        "which gives the rate fat tails and skew."
    )
    observed = ("r0",)

    kappa1: float = p.positive_speed(0.3, "κ₁", "speed of the rate", slider=(0.1, 5.0))
    theta1: float = p.level(0.05, "θ₁", "level of the rate")
    kappa2: float = p.positive_speed(
        1.5, "κ₂", "speed of the variance", slider=(0.5, 5.0), factor=2
    )
    theta2: float = _variance(0.0003, "θ₂", "level of the variance", factor=2)
    v: float = p.relative_volatility(
        0.02, "v", "volatility of variance", slider=(0.001, 0.05), scale=0.05, factor=2
    )
    rho: float = p.correlation(0.0, "ρ")
    lam1: float = p.risk(0.0, "λ₁", "price of rate risk", slider=(-20.0, 20.0), scale=40)
    lam2: float = p.root_risk(0.0, "λ₂", "price of variance risk", factor=2)
    r0: float = p.state(0.03, "r₀")
    y0: float = p.root_state(
        0.0002, "y₀", "variance today", slider=(0.0, 0.002), unit=Unit.PLAIN, scale=0.002
    )

    def declare(self) -> Dynamics:
        k1, k2, v = self.kappa1, self.kappa2, self.v
        rate = Factor(k1 * self.theta1, (k1, 0.0), 1.0, self.lam1, power=0.5, driver=2)
        variance = Factor(k2 * self.theta2, (0.0, k2), v, self.lam2 * v, power=0.5, weight=0)
        return Dynamics((rate, variance), self.rho)

    def risk_neutral(self) -> list[Quantity]:
        speed = self.kappa2 + self.lam2 * self.v
        return [Quantity("κ₂*", "speed of the variance, κ₂ + λ₂v", speed, Unit.SPEED)]
