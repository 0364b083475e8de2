"""Declare a model of your own, which then simulates, calibrates and prices like any other.

A model is a frozen dataclass on one of three bases:

GaussianModel
    Any number of factors with constant volatilities.
RiccatiModel
    Any number of square-root and Gaussian factors.
PdeModel
    One factor at or above zero, with any power of it as its volatility.

Its method `declare` returns the real-world SDE as `Dynamics`, made of `Factor`s. A declaration that
the base cannot serve is an `InputError` when the model is first used.

Its fields are its parameters and today's factors. Each is declared by the kind of term that it
sets, which is how calibration knows its part. For a factor x,

    dx = [speed · (level − x) + growth · x + drift] dt + volatility · x^elasticity dW

speed, level, growth, drift, volatility, elasticity
    Those terms. Give `factor=2` for the second factor's, and so on.
risk
    A factor's market price of risk.
state
    A factor today. There is one for each factor, in the order of the factors.
correlation, pull, offset, pricing_speed
    A correlation of shocks, the pull of one factor on another's drift, the constant in the short
    rate, and a speed of the risk-neutral drift alone.
positive_speed, positive_level, relative_volatility, root_state
    The same as speed, level, volatility and state, for a factor that stays at or above zero.

Two class attributes are optional. `title` names the model in messages. `observed = ("r0",)` says
that the first factor, here `r0`, is the short rate itself, which a fit then reads from the data.

Examples
--------
>>> from dataclasses import dataclass
>>> from engine import modelling as m
>>> @dataclass(frozen=True)
... class Merton(m.GaussianModel):
...     observed = ("r0",)
...
...     mu: float = m.drift(0.001, "μ")
...     sigma: float = m.volatility(0.01, "σ")
...     r0: float = m.state(0.03, "r₀")
...
...     def declare(self):
...         return m.Dynamics((m.Factor(constant=self.mu, reversion=(0.0,), sigma=self.sigma),))
>>> round(Merton(mu=0.002).law(5).mean(), 6)
0.04
"""

from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.pde import PdeModel
from engine.models.cores.riccati import RiccatiModel
from engine.models.dynamics import Dynamics, Factor
from engine.models.parameters import (
    ANY,
    NON_NEGATIVE,
    POSITIVE,
    Unit,
    correlation,
    drift,
    elasticity,
    growth,
    level,
    offset,
    positive_level,
    positive_speed,
    pricing_speed,
    pull,
    relative_volatility,
    risk,
    root_state,
    speed,
    state,
    volatility,
)

PLAIN = Unit.PLAIN

__all__ = [
    "ANY",
    "NON_NEGATIVE",
    "PLAIN",
    "POSITIVE",
    "Dynamics",
    "Factor",
    "GaussianModel",
    "PdeModel",
    "RiccatiModel",
    "correlation",
    "drift",
    "elasticity",
    "growth",
    "level",
    "offset",
    "positive_level",
    "positive_speed",
    "pricing_speed",
    "pull",
    "relative_volatility",
    "risk",
    "root_state",
    "speed",
    "state",
    "volatility",
]
