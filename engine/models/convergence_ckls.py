"""The convergence model with power volatilities, priced by an approximation."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.models import parameters as p
from engine.models.base import SubModel
from engine.models.ckls import CKLS, require_above_zero
from engine.models.convergence import EURO_FIELDS, Convergence, Converging, convergence_factors
from engine.models.cores.linear import loadings
from engine.models.dynamics import Dynamics
from engine.models.laws.base import Law
from engine.models.laws.sampled import sampled_law
from engine.models.parameters import Quantity

_volatility = replace(p.relative_volatility, slider=(0.005, 1), scale=1)


@dataclass(frozen=True)
class ConvergenceCKLS(Converging):
    """A domestic rate that is drawn to a CKLS euro rate. Its yields are approximate.

    ::

        dr_d = [a + b(r_e − r_d)] dt + σ_d r_d^γ_d dW_d
        dr_e = c(d − r_e) dt + σ_e r_e^γ_e dW_e

    The shocks have correlation ρ, and pricing takes λσr^(2γ) off each drift. Yields come from the
    formula of `Convergence` at today's volatilities, the law from a sample and paths from Euler's
    scheme. Under a power above 0, a rate and its a or d must not be negative. The short rate is
    r_d, and `euro_leg()` is the euro rate's own model.

    Examples
    --------
    >>> import engine
    >>> engine.ConvergenceCKLS(gamma_d=0.75, gamma_e=0.75).yields([1, 10]).round(5)
    array([0.04035, 0.03639])
    """

    key = "convergence-ckls"
    title = "Convergence CKLS"
    sde = (
        "dr_d = [a + b(r_e − r_d)] dt + σ_d r_d^γ_d dW_d",
        "dr_e = c(d − r_e) dt + σ_e r_e^γ_e dW_e",
    )
    usage = (
        "Convergence with volatilities that grow with the rates at any power. "
        "Its yields are approximate, and best at short maturities."
    )
    submodel = SubModel(CKLS, {**EURO_FIELDS, "gamma_e": "gamma"})
    price_caveat = (
        "Yields are approximate: they come from the Gaussian convergence formula at today's "
        "volatilities, and their error grows with maturity."
    )
    law_caveat = "The density is numerical (a smoothed sample of paths); its mean is exact."

    a: float = p.drift(0.005, "a", "domestic drift", slider=(0.0, 0.1), scale=0.1)
    b: float = p.positive_speed(2.0, "b", "pull to the euro rate", slider=(0.01, 10.0), scale=10)
    c: float = p.positive_speed(0.3, "c", "euro reversion speed", factor=2)
    d: float = p.level(0.035, "d", "euro long-run level", slider=(0.001, 0.12), factor=2)
    sigma_d: float = _volatility(0.15, "σ_d", "domestic volatility")
    sigma_e: float = _volatility(0.1, "σ_e", "euro volatility", factor=2)
    lam_d: float = p.risk(0.0, "λ_d", "domestic price of risk")
    lam_e: float = p.risk(0.0, "λ_e", "euro price of risk", factor=2)
    gamma_d: float = p.elasticity(0.75, "γ_d", "domestic elasticity")
    gamma_e: float = p.elasticity(0.75, "γ_e", "euro elasticity", factor=2)
    rho: float = p.correlation(0.0, "ρ")
    r_d: float = p.state(0.05, "r_d", "domestic rate today", slider=(0.0, 0.15))
    r_e: float = p.state(0.03, "r_e", "euro rate today", slider=(0.0, 0.15))

    def __post_init__(self) -> None:
        super().__post_init__()
        require_above_zero(self.gamma_d, r_d=self.r_d, a=self.a)
        require_above_zero(self.gamma_e, r_e=self.r_e, d=self.d)

    def declare(self) -> Dynamics:
        return Dynamics(convergence_factors(self.values(), self.gamma_d, self.gamma_e), self.rho)

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        dynamics = self.dynamics
        b, first, second = loadings(dynamics.reversion, dynamics.weights, tau)
        constants = dynamics.constant - dynamics.premiums(states.T).T
        sigmas = dynamics.volatilities(states.T).T
        covariances = sigmas[:, :, None] * sigmas[:, None, :] * dynamics.correlation
        convexity = covariances.reshape(-1, 4) @ second.reshape(-1, 4).T / 2
        return np.asarray(convexity - constants @ first.T - states @ b.T)

    def _frozen_today(self) -> Convergence:
        values = self.values()
        for leg in "de":
            frozen = values[f"r_{leg}"] ** values.pop(f"gamma_{leg}")
            values |= {name: values[name] * frozen for name in (f"sigma_{leg}", f"lam_{leg}")}
        return Convergence(**values)

    def forward_curve(self, tau: Array) -> Array:
        return self._frozen_today().forward_curve(tau)

    def long_yield(self) -> float | None:
        return self._frozen_today().long_yield()

    def law_after(self, t: float) -> Law:
        return sampled_law(self.dynamics, self.state, t)

    def risk_neutral(self) -> list[Quantity]:
        return self._frozen_today().risk_neutral()

    def notes(self) -> list[str]:
        return [self.price_caveat]
