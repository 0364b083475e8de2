"""The convergence model of Corzo and Schwartz (2000), as Chattová (2013) calibrates it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from engine.models import parameters as p
from engine.models.base import DeclaredModel, SubModel
from engine.models.cores.gaussian import GaussianModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import Quantity, Unit
from engine.models.vasicek import Vasicek

EURO_FIELDS = {"c": "kappa", "d": "theta", "sigma_e": "sigma", "lam_e": "lam", "r_e": "r0"}


@dataclass(frozen=True)
class Converging(DeclaredModel):
    """A domestic rate that is drawn to a euro rate."""

    observed = ("r_d", "r_e")

    def euro_leg(self) -> DeclaredModel:
        """The euro rate's own one-factor model.

        Returns
        -------
        Vasicek, CIR or CKLS

        Examples
        --------
        >>> import engine
        >>> engine.Convergence(c=0.4).euro_leg().kappa
        0.4
        """
        assert self.submodel
        return self.submodel.of(self)


def convergence_factors(
    values: Mapping[str, float], power_d: float = 0.0, power_e: float = 0.0
) -> tuple[Factor, Factor]:
    """The domestic and the euro factor, whose drifts all convergence models share."""
    a, b, c, d = (values[name] for name in "abcd")
    sigma_d, sigma_e = values["sigma_d"], values["sigma_e"]
    return (
        Factor(a, (b, -b), sigma_d, values["lam_d"] * sigma_d, power_d),
        Factor(c * d, (0.0, c), sigma_e, values["lam_e"] * sigma_e, power_e, weight=0.0),
    )


def _set(*values: float) -> dict[str, float]:
    names = ("a", "b", "c", "d", "sigma_d", "sigma_e", "lam_d", "lam_e", "rho", "r_d", "r_e")
    return dict(zip(names, values, strict=False))


_EXAMPLE = (0.0938, 3.67, 0.2087, 0.035, 0.032, 0.016, 3.315, -0.655)


@dataclass(frozen=True)
class Convergence(Converging, GaussianModel):
    """A domestic rate that is drawn to a Vasicek euro rate.

    ::

        dr_d = [a + b(r_e − r_d)] dt + σ_d dW_d
        dr_e = c(d − r_e) dt + σ_e dW_e

    The shocks have correlation ρ, and pricing takes λσ off each drift. Bond prices are closed, the
    law is normal and paths are exact. The short rate is r_d, and `euro_leg()` is the euro rate's
    own model.

    Examples
    --------
    >>> import engine
    >>> model = engine.Convergence(r_d=0.05, r_e=0.03)
    >>> round(model.yields(5), 5), round(model.euro_leg().yields(5), 5)
    (0.03619, 0.03231)
    """

    key = "convergence"
    title = "Convergence"
    sde = ("dr_d = [a + b(r_e − r_d)] dt + σ_d dW_d", "dr_e = c(d − r_e) dt + σ_e dW_e")
    usage = (
        "For a country about to adopt the euro, or pegged to it: the domestic rate is drawn "
        "to the euro rate. It needs the curves of both."
    )
    submodel = SubModel(Vasicek, EURO_FIELDS)
    presets: ClassVar = {
        "Chattová, table 4.1, ρ = 0": _set(*_EXAMPLE, 0.0, 0.05, 0.04),
        "Chattová, table 4.1, ρ = 0.5": _set(*_EXAMPLE, 0.5, 0.05, 0.04),
        "Chattová, table 6.5": _set(
            0.0097, 4.383, 0.9612, 0.0085, 0.0269, 0.0057, -0.6888, -10.2734, 0.0
        ),
        "Chattová, table 6.6": _set(
            2.7689e-4, 2.695, 0.159, 0.0085, 0.5472, 0.0057, -0.1263, -4.6343, 0.0
        ),
    }

    a: float = p.drift(0.005, "a", "domestic drift")
    b: float = p.speed(2.0, "b", "pull to the euro rate", slider=(0.0, 10.0), scale=10)
    c: float = p.speed(0.3, "c", "euro reversion speed", factor=2)
    d: float = p.level(0.035, "d", "euro long-run level", factor=2)
    sigma_d: float = p.volatility(0.015, "σ_d", "domestic volatility")
    sigma_e: float = p.volatility(0.008, "σ_e", "euro volatility", factor=2)
    lam_d: float = p.risk(0.0, "λ_d", "domestic price of risk", slider=(-4.0, 4.0), scale=8)
    lam_e: float = p.risk(0.0, "λ_e", "euro price of risk", slider=(-4.0, 4.0), scale=8, factor=2)
    rho: float = p.correlation(0.0, "ρ")
    r_d: float = p.state(0.05, "r_d", "domestic rate today")
    r_e: float = p.state(0.03, "r_e", "euro rate today")

    def declare(self) -> Dynamics:
        return Dynamics(convergence_factors(self.values()), self.rho)

    def risk_neutral(self) -> list[Quantity]:
        gamma, alpha = self.dynamics.linear_drift("risk-neutral")[0].tolist()
        return [
            Quantity("γ", "domestic drift, a − λ_d σ_d", gamma, Unit.DRIFT),
            Quantity("δ", "pull to the euro rate, b", self.b, Unit.SPEED),
            Quantity("α", "euro drift at zero, cd − λ_e σ_e", alpha, Unit.DRIFT),
            Quantity("β", "slope of the euro drift, −c", -self.c, Unit.SPEED),
        ]
