"""The arbitrage-free Nelson–Siegel model of Christensen, Diebold and Rudebusch (2011)."""

from dataclasses import dataclass

from engine.models import parameters as p
from engine.models.cores.gaussian import GaussianModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import Quantity, Unit

SPREAD = (-0.08, 0.08)


@dataclass(frozen=True)
class AFNS(GaussianModel):
    """The arbitrage-free Nelson–Siegel model, with three independent Gaussian factors.

    The factors X are the curve's level, slope and curvature::

        r = level + slope
        dXᵢ = κᵢ(θᵢ − Xᵢ) dt + σᵢ dWᵢ

    Their risk-neutral drifts are 0, λ(curvature − slope) and −λ·curvature, so yields load on them
    as in Nelson and Siegel's curve, less a convexity term. Bond prices are closed, the law is
    normal and paths are exact. There is no long yield.

    Examples
    --------
    >>> import engine
    >>> engine.AFNS(level=0.06, slope=-0.02, curvature=0.01).yields([1, 10]).round(5)
    array([0.04697, 0.05726])
    """

    key = "afns"
    title = "AFNS"
    sde = ("r = X₁ + X₂", "dXᵢ = κᵢ(θᵢ − Xᵢ) dt + σᵢ dWᵢ")
    usage = (
        "Nelson–Siegel's level, slope and curvature without arbitrage, as central banks use it. "
        "It fits whole curves closely, and separates expectations from term premia."
    )

    decay: float = p.pricing_speed(0.6, "λ", "decay of the loadings")
    kappa1: float = p.positive_speed(0.08, "κ₁", "speed of the level", slider=(0.01, 2.0), scale=2)
    theta1: float = p.level(0.06, "θ₁", "mean of the level")
    sigma1: float = p.volatility(0.005, "σ₁", "volatility of the level", slider=(0.0, 0.025))
    kappa2: float = p.positive_speed(0.2, "κ₂", "speed of the slope", factor=2)
    theta2: float = p.level(-0.02, "θ₂", "mean of the slope", slider=SPREAD, factor=2)
    sigma2: float = p.volatility(0.011, "σ₂", "volatility of the slope", factor=2)
    kappa3: float = p.positive_speed(1.2, "κ₃", "speed of the curvature", factor=3)
    theta3: float = p.level(-0.01, "θ₃", "mean of the curvature", slider=SPREAD, factor=3)
    sigma3: float = p.volatility(0.026, "σ₃", "volatility of the curvature", factor=3)
    level: float = p.state(0.06, "X₁", "level today")
    slope: float = p.state(-0.02, "X₂", "slope today", slider=SPREAD)
    curvature: float = p.state(0.01, "X₃", "curvature today", slider=SPREAD)

    def declare(self) -> Dynamics:
        k1, k2, k3, decay = self.kappa1, self.kappa2, self.kappa3, self.decay
        level = Factor(k1 * self.theta1, (k1, 0, 0), self.sigma1, risk_neutral=(0, (0, 0, 0)))
        slope = Factor(
            k2 * self.theta2, (0, k2, 0), self.sigma2, risk_neutral=(0, (0, decay, -decay))
        )
        curvature = Factor(
            k3 * self.theta3, (0, 0, k3), self.sigma3, weight=0, risk_neutral=(0, (0, 0, decay))
        )
        return Dynamics((level, slope, curvature))

    def risk_neutral(self) -> list[Quantity]:
        return [Quantity("λ", "speed of the slope and the curvature", self.decay, Unit.SPEED)]

    def notes(self) -> list[str]:
        if not self.sigma1:
            return []
        return [
            "The level has no risk-neutral reversion, so there is no long yield: its convexity, "
            f"σ₁²τ²/6, takes {150e4 * self.sigma1 * self.sigma1:,.0f} bp off the 30-year yield, "
            "and ever more beyond."
        ]
