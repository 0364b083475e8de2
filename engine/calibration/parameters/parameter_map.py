"""Which parameter sets which term of a model's SDE, as its fields declare."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.parameters import Parameter, Role

ModelClass = type[DeclaredModel]

# The roles that can fill each term of a factor.
TERMS = {
    "speed": (Role.SPEED, Role.GROWTH),
    "level": (Role.LEVEL, Role.DRIFT),
    "volatility": (Role.VOLATILITY,),
    "risk": (Role.RISK,),
    "elasticity": (Role.ELASTICITY,),
}


@dataclass(frozen=True)
class FactorNames:
    """The fields behind one factor. An empty name means that it has no such parameter."""

    speed: str
    level: str
    volatility: str
    risk: str
    elasticity: str
    # The drift's constant is speed × level, as in κθ, and not the level itself.
    level_is_mean: bool


@dataclass(frozen=True)
class Slope:
    """The slope of the risk-neutral drift: `sign` times the first factor's risk-neutral speed.

    `speed` names that speed, and `risk` the price of risk if it adds to it.
    """

    key: str
    symbol: str
    sign: float
    speed: str
    risk: str


@dataclass(frozen=True, eq=False)
class ParameterMap:
    """`own` are the parameters to fit: neither a state nor a sub-model's."""

    fields: dict[str, Parameter]
    own: tuple[Parameter, ...]
    factors: tuple[FactorNames, ...]
    # How many factors are no market rate.
    hidden: int
    slope: Slope
    # Whether a constant can be moved from one hidden factor to another without any effect.
    common_level: bool

    def with_role(self, *roles: Role) -> list[str]:
        return [p.name for p in self.own if p.role in roles]

    def speed_sign(self, name: str) -> float:
        return -1.0 if name and self.fields[name].role is Role.GROWTH else 1.0

    def slope_of(self, model: DeclaredModel) -> float:
        slope = self.slope
        premium = model.dynamics.factors[0].premium if slope.risk else 0.0
        speed: float = self.speed_sign(slope.speed) * getattr(model, slope.speed)
        return slope.sign * (speed + premium)


def parameters(Model: ModelClass) -> tuple[Parameter, ...]:
    """The declared fields without the state."""
    return tuple(p for p in Model.parameters() if p.role is not Role.STATE)


@cache
def parameter_map(Model: ModelClass) -> ParameterMap:
    dynamics = Model().dynamics
    factors = tuple(_factor_names(Model, i + 1) for i in range(len(dynamics.factors)))
    _require_true_roles(Model, factors)
    first, own = factors[0], [p for p in parameters(Model) if p.name not in Model.submodel_fields()]
    speed = next((p.name for p in own if p.role is Role.PRICING_SPEED), first.speed)
    adds = dynamics.factors[0].risk_power == 1 and dynamics.drivers[0] == 0 and not first.elasticity
    slope = Slope("beta", "β", -1.0, speed, first.risk if adds else "")
    if Model.submodel:
        slope = Slope("delta", "δ", 1.0, speed, "")
    alike = dynamics.is_gaussian and (dynamics.weights == 1).all() and not Model.observed
    return ParameterMap(
        {p.name: p for p in Model.parameters()},
        tuple(own),
        factors,
        len(factors) - len(Model.observed),
        slope,
        bool(alike) and all(names.level_is_mean and names.risk for names in factors),
    )


def _factor_names(Model: ModelClass, number: int) -> FactorNames:
    own, names = [p for p in Model.parameters() if p.factor == number], {}
    for term, roles in TERMS.items():
        names[term], *others = [p.name for p in own if p.role in roles] or [""]
        if others:
            raise _misdeclared(Model, f"{names[term]} and {others[0]} are both a {term}", number)
    is_mean = {Role.SPEED, Role.LEVEL} <= {p.role for p in own}
    return FactorNames(**names, level_is_mean=is_mean)


def _require_true_roles(Model: ModelClass, factors: tuple[FactorNames, ...]) -> None:
    """A search moves the SDE's terms by their declared fields, so these must be what they claim."""
    values = {p.name: p.default or p.scale / 7 for p in parameters(Model)}
    dynamics, roles = Model(**values).dynamics, {p.name: p.role for p in parameters(Model)}
    for i, (names, factor) in enumerate(zip(factors, dynamics.factors, strict=True)):
        terms = {
            names.speed: factor.reversion[i] * (-1 if roles.get(names.speed) is Role.GROWTH else 1),
            names.level: factor.constant / (values[names.speed] if names.level_is_mean else 1),
            names.risk: factor.premium / values.get(names.volatility, 1),
            names.elasticity: factor.power,
        }
        for name, term in terms.items():
            if name and not math.isclose(term, values[name]):
                raise _misdeclared(Model, f"{name} does not act as a {roles[name]}", i + 1)
    is_rate = not dynamics.offset and np.array_equal(dynamics.weights, np.eye(len(factors))[0])
    if Model.observed and not (is_rate and len(Model.observed) == 1 + bool(Model.submodel)):
        raise InputError(
            f"{Model.title} cannot be fitted: only a first factor that is the whole short rate "
            "can be `observed`. Leave that out, and the factors are solved from the curves.",
            "Model",
        )


def _misdeclared(Model: ModelClass, fault: str, number: int) -> InputError:
    return InputError(
        f"{Model.title} cannot be fitted: {fault} of factor {number}. Declare each field with the "
        "kind and the factor= of its term in the SDE.",
        "Model",
    )
