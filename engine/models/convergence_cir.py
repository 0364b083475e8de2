"""The convergence model with square-root volatilities."""

from dataclasses import dataclass

from engine.models import parameters as p
from engine.models.base import SubModel
from engine.models.cir import CIR
from engine.models.convergence import EURO_FIELDS, Converging, convergence_factors
from engine.models.cores.riccati import RiccatiModel
from engine.models.dynamics import Dynamics
from engine.models.parameters import Quantity, Unit


@dataclass(frozen=True)
class ConvergenceCIR(Converging, RiccatiModel):
    """A domestic square-root rate that is drawn to a CIR euro rate.

    ::

        dr_d = [a + b(r_e − r_d)] dt + σ_d √r_d dW_d
        dr_e = c(d − r_e) dt + σ_e √r_e dW_e

    The shocks are independent, and pricing takes λσr off each drift. Bond prices come from
    Riccati's ODEs, the law from Fourier inversion and paths from Euler's scheme. The short rate is
    r_d, and `euro_leg()` is the euro rate's own model.

    Examples
    --------
    >>> import engine
    >>> engine.ConvergenceCIR(r_d=0.05, r_e=0.03).yields([1, 10]).round(5)
    array([0.04035, 0.03631])
    """

    key = "convergence-cir"
    title = "Convergence CIR"
    sde = ("dr_d = [a + b(r_e − r_d)] dt + σ_d √r_d dW_d", "dr_e = c(d − r_e) dt + σ_e √r_e dW_e")
    usage = (
        "Convergence to the euro rate where both rates must stay positive. "
        "The two shocks are independent."
    )
    submodel = SubModel(CIR, EURO_FIELDS)

    a: float = p.drift(
        0.005, "a", "domestic drift", slider=(0.0, 0.1), domain=p.NON_NEGATIVE, scale=0.1
    )
    b: float = p.positive_speed(2.0, "b", "pull to the euro rate", slider=(0.01, 10.0), scale=10)
    c: float = p.positive_speed(0.3, "c", "euro reversion speed", factor=2)
    d: float = p.positive_level(0.035, "d", "euro long-run level", factor=2)
    sigma_d: float = p.relative_volatility(0.08, "σ_d", "domestic volatility")
    sigma_e: float = p.relative_volatility(0.05, "σ_e", "euro volatility", factor=2)
    lam_d: float = p.root_risk(0.0, "λ_d", "domestic price of risk")
    lam_e: float = p.root_risk(0.0, "λ_e", "euro price of risk", factor=2)
    r_d: float = p.root_state(0.05, "r_d", "domestic rate today")
    r_e: float = p.root_state(0.03, "r_e", "euro rate today")

    def declare(self) -> Dynamics:
        return Dynamics(convergence_factors(self.values(), 0.5, 0.5))

    def risk_neutral(self) -> list[Quantity]:
        (_, domestic, _), (_, euro, _) = self.square_root_factors("risk-neutral")
        return [
            Quantity("b*", "domestic speed, b + λ_d σ_d", domestic, Unit.SPEED),
            Quantity("c*", "euro speed, c + λ_e σ_e", euro, Unit.SPEED),
        ]
