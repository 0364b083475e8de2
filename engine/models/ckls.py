"""Chan, Karolyi, Longstaff and Sanders (1992)."""

from dataclasses import dataclass
from functools import cached_property

from engine.arrays import Array
from engine.errors import InputError
from engine.models import parameters as p
from engine.models.cores.pde import PdeModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.laws.base import Law
from engine.models.parameters import Quantity, Unit
from engine.models.vasicek import Vasicek


def require_above_zero(gamma: float, **values: float) -> None:
    """Under a positive power, the rate and whatever pulls it must not be negative."""
    for name, value in values.items():
        if gamma > 0 and value < 0:
            raise InputError(
                f"{name} = {value:g} is not allowed: it must be 0 or greater, as the rate is "
                f"raised to the power γ = {gamma:g}. Only γ = 0 allows negative rates.",
                name,
            )


@dataclass(frozen=True)
class CKLS(PdeModel):
    """The model of Chan, Karolyi, Longstaff and Sanders: volatility is any power of the rate.

    ::

        dr = κ(θ − r) dt + σ r^γ dW

    Pricing takes λσr^(2γ) off the drift. Only γ = 0 allows a negative θ or r₀. Bond prices and the
    law come from PDEs, and paths from Euler's scheme.

    Examples
    --------
    >>> import engine
    >>> engine.CKLS(sigma=0.25, gamma=1.0).yields([1, 10]).round(5)
    array([0.03212, 0.03789])
    """

    key = "ckls"
    title = "CKLS"
    sde = ("dr = κ(θ − r) dt + σ r^γ dW",)
    usage = (
        "Lets the data say how volatility grows with the rate. "
        "It is Vasicek at γ = 0 and CIR at γ = ½."
    )
    observed = ("r0",)

    kappa: float = p.positive_speed(0.5, "κ")
    theta: float = p.level(0.04, "θ", slider=(0.001, 0.12))
    sigma: float = p.relative_volatility(0.25, "σ", slider=(0.005, 1.5), scale=1.5)
    lam: float = p.risk(0.0, "λ")
    r0: float = p.state(0.03, "r₀", slider=(0.0, 0.15))
    gamma: float = p.elasticity(1.0, "γ")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_above_zero(self.gamma, r0=self.r0, theta=self.theta)

    def declare(self) -> Dynamics:
        constant, premium = self.kappa * self.theta, self.lam * self.sigma
        return Dynamics((Factor(constant, (self.kappa,), self.sigma, premium, self.gamma),))

    @cached_property
    def _gaussian(self) -> Vasicek | None:
        """At γ = 0 the rate can cross zero, where the PDE's grid ends."""
        if self.gamma > 0:
            return None
        return Vasicek(self.kappa, self.theta, self.sigma, self.lam, self.r0)

    def _lacks(self, dynamics: Dynamics) -> str:
        return ""  # its domains keep it within the PDE's scope, or else Vasicek's

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        price = self._gaussian.log_discount_at if self._gaussian else super().log_discount_at
        return price(tau, states, t)

    def forward_curve(self, tau: Array) -> Array:
        return self._gaussian.forward_curve(tau) if self._gaussian else super().forward_curve(tau)

    def law_after(self, t: float) -> Law:
        return self._gaussian.law_after(t) if self._gaussian else super().law_after(t)

    def risk_neutral(self) -> list[Quantity]:
        return [
            Quantity("κθ", "constant of the drift", self.kappa * self.theta, Unit.DRIFT),
            Quantity("λσ", "multiple of r^(2γ) taken off the drift", self.lam * self.sigma),
        ]
