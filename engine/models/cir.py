"""Cox, Ingersoll and Ross (1985)."""

from dataclasses import dataclass
from typing import ClassVar

from engine.models import parameters as p
from engine.models.cores.riccati import RiccatiModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import Quantity, Unit
from engine.models.vasicek import in_order


@dataclass(frozen=True)
class CIR(RiccatiModel):
    """The model of Cox, Ingersoll and Ross: one square-root rate, which is never negative.

    ::

        dr = κ(θ − r) dt + σ √r dW

    Pricing takes λσr off the drift. Bond prices are closed, the law is a non-central χ² and paths
    are exact. A broken Feller condition, 2κθ < σ², is legal and earns a note.

    Examples
    --------
    >>> import engine
    >>> engine.CIR(kappa=0.128, theta=0.052, sigma=0.066, r0=0.01).yields([1, 10]).round(5)
    array([0.01257, 0.02765])
    """

    key = "cir"
    title = "CIR"
    shifted_name = "CIR++"
    sde = ("dr = κ(θ − r) dt + σ √r dW",)
    usage = (
        "For rates that stay positive and calm down as they fall. "
        "It cannot describe negative rates."
    )
    observed = ("r0",)
    law_caveat = ""
    presets: ClassVar = {"Ayunts, US rates": in_order(0.128, 0.052, 0.066, 0.0)}
    lessons: ClassVar = {
        "Normal curve": in_order(0.3, 0.05, 0.05, 0.0, 0.02),
        "Inverted curve": in_order(0.3, 0.03, 0.05, 0.0, 0.06),
        "Humped curve": in_order(0.12, 0.08, 0.135, 0.0, 0.055),
        "Fast reversion": in_order(2.0, 0.04, 0.05, 0.0, 0.08),
        "Slow reversion": in_order(0.1, 0.04, 0.05, 0.0, 0.08),
    }

    kappa: float = p.positive_speed(0.5, "κ")
    theta: float = p.positive_level(0.04, "θ")
    sigma: float = p.relative_volatility(0.06, "σ")
    lam: float = p.root_risk(0.0, "λ")
    r0: float = p.root_state(0.03, "r₀")

    def declare(self) -> Dynamics:
        premium = self.lam * self.sigma
        return Dynamics((Factor(self.kappa * self.theta, (self.kappa,), self.sigma, premium, 0.5),))

    def risk_neutral(self) -> list[Quantity]:
        alpha, speed = self.kappa * self.theta, self.kappa + self.lam * self.sigma
        drift = [
            Quantity("α", "drift at r = 0, κθ", alpha, Unit.DRIFT),
            Quantity("β", "slope of the drift, −κ − λσ", -speed, Unit.SPEED),
        ]
        if speed > 0:
            drift.append(Quantity("θ*", "long-run level, −α/β", alpha / speed, Unit.RATE))
        return drift
