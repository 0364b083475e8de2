"""Vasicek (1977)."""

import math
from dataclasses import dataclass
from typing import ClassVar

from engine.arrays import Array
from engine.models import parameters as p
from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.linear import decay
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import Quantity, Unit


def in_order(*values: float) -> dict[str, float]:
    return dict(zip(("kappa", "theta", "sigma", "lam", "r0"), values, strict=False))


@dataclass(frozen=True)
class Vasicek(GaussianModel):
    """Vasicek's model: one Gaussian rate that is pulled towards a level.

    ::

        dr = κ(θ − r) dt + σ dW

    Pricing takes λσ off the drift (QuantLib adds it). κ may be zero or negative. Bond prices are
    closed, the law is normal and paths are exact.

    Examples
    --------
    >>> import engine
    >>> model = engine.Vasicek(kappa=0.2, theta=0.08, sigma=0.05, r0=0.04)
    >>> model.yields([1, 10]).round(5)
    array([0.04339, 0.05081])
    """

    key = "vasicek"
    title = "Vasicek"
    sde = ("dr = κ(θ − r) dt + σ dW",)
    usage = (
        "The place to start: one rate pulled towards a level. It allows negative rates, "
        "and all yields move together."
    )
    observed = ("r0",)
    presets: ClassVar = {
        "Chattová, table 6.1": in_order(3.6774, 0.0105, 0.0050, -8.5225),
        "Chattová, table 6.2": in_order(1.3600, 0.0121, 0.1182, -0.2468),
        "Chattová, table 6.3": in_order(1.0638, 0.0126, 0.1217, -0.2272),
        "Chattová, table 6.4, Q1": in_order(1.3360, 0.0092, 0.0026, -10.3822),
        "Chattová, table 6.4, Q2": in_order(1.5210, 0.0141, 0.0026, -9.8461, 0.007),
        "Chattová, table 6.4, Q3": in_order(2.0890, 0.0120, 0.0026, -12.4259),
        "Chattová, table 6.4, Q4": in_order(3.1010, 0.0080, 0.0022, -24.1936),
        "Chattová, table 6.7": in_order(0.587, 0.0082, 0.3335, -0.2266),
        "Prorok": in_order(1.0, 0.035, 0.003, 0.0, 0.035),
        "Ayunts, US rates": in_order(0.181, 0.052, 0.017, 0.0),
    }
    lessons: ClassVar = {
        "Normal curve": in_order(0.3, 0.05, 0.01, 0.0, 0.02),
        "Inverted curve": in_order(0.3, 0.03, 0.01, 0.0, 0.06),
        "Humped curve": in_order(0.12, 0.075, 0.028, 0.0, 0.05),
        "Fast reversion": in_order(2.0, 0.04, 0.01, 0.0, 0.08),
        "Slow reversion": in_order(0.1, 0.04, 0.01, 0.0, 0.08),
    }

    kappa: float = p.speed(0.5, "κ", slider=(-0.2, 5.0))
    theta: float = p.level(0.04, "θ")
    sigma: float = p.volatility(0.01, "σ")
    lam: float = p.risk(0.0, "λ")
    r0: float = p.state(0.03, "r₀")

    def declare(self) -> Dynamics:
        premium = self.lam * self.sigma
        return Dynamics((Factor(self.kappa * self.theta, (self.kappa,), self.sigma, premium),))

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        """The textbook's R(B − τ) − σ²B²/4κ − rB, with R the long yield, is half the core's work.

        Its terms cancel as κ nears zero and R grows, and the core then takes over.
        """
        kappa, sigma = self.kappa, self.sigma
        ratio = sigma / kappa if kappa > 0 else math.inf
        long_yield = self.theta - self.lam * ratio - ratio * ratio / 2
        if not abs(long_yield) <= 1:
            return super().log_discount_at(tau, states, t)
        b = decay(kappa, tau)
        logs: Array = (long_yield - states) - (sigma * ratio / 4) * b
        logs *= b
        logs -= long_yield * tau
        return logs

    @property
    def shifted_name(self) -> str:
        return "Ho–Lee" if self.kappa == 0 else "Hull–White"

    def risk_neutral(self) -> list[Quantity]:
        alpha = self.kappa * self.theta - self.lam * self.sigma
        drift = [
            Quantity("α", "drift at r = 0, κθ − λσ", alpha, Unit.DRIFT),
            Quantity("β", "slope of the drift, −κ", -self.kappa, Unit.SPEED),
        ]
        if self.kappa > 0:
            drift.append(Quantity("θ*", "long-run level, α/κ", alpha / self.kappa, Unit.RATE))
        return drift
