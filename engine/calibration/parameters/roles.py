"""Which parameter sets which term of a model's SDE, found from the model's declaration."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.models.base import DeclaredModel
from engine.models.parameters import Parameter, Role

ModelClass = type[DeclaredModel]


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
    # −1 where the speed parameter is a rate of growth.
    speed_sign: float


@cache
def factor_names(Model: ModelClass) -> tuple[FactorNames, ...]:
    found = []
    for number in range(1, len(Model.state_parameters()) + 1):
        names = {p.role: p.name for p in parameters(Model) if p.factor == number}
        found.append(
            FactorNames(
                names.get(Role.SPEED) or names.get(Role.GROWTH, ""),
                names.get(Role.LEVEL) or names.get(Role.DRIFT, ""),
                *(names.get(role, "") for role in (Role.VOLATILITY, Role.RISK, Role.ELASTICITY)),
                Role.LEVEL in names and Role.SPEED in names,
                -1.0 if Role.GROWTH in names else 1.0,
            )
        )
    return tuple(found)


def parameters(Model: ModelClass) -> tuple[Parameter, ...]:
    """The declared fields without the state."""
    return tuple(p for p in Model.parameters() if p.role is not Role.STATE)


def declared(Model: ModelClass) -> dict[str, Parameter]:
    return {p.name: p for p in Model.parameters()}


def in_own_symbols(sentence: str, Model: ModelClass) -> str:
    """A sentence on the euro leg's one-factor model, with the convergence model's symbols."""
    if Model.submodel is None:
        return sentence
    own, its = declared(Model), declared(Model.submodel.Model)
    symbols = {
        its[theirs].symbol: own[ours].symbol for ours, theirs in Model.submodel_fields().items()
    }
    return sentence.translate({ord(old): new for old, new in symbols.items() if len(old) == 1})


def own_parameters(Model: ModelClass) -> tuple[Parameter, ...]:
    """The parameters that do not belong to a euro leg."""
    return tuple(p for p in parameters(Model) if p.name not in Model.submodel_fields())


def is_observed(Model: ModelClass) -> bool:
    """Whether every factor is a market rate."""
    return len(Model.observed) == len(Model.state_parameters())


def scan_key(Model: ModelClass) -> str:
    return "beta" if Model.submodel is None else "delta"


@cache
def has_common_level(Model: ModelClass) -> bool:
    """Whether a constant can be moved from one hidden factor to the other without any effect."""
    free = bool(np.isinf(Model().dynamics.floors).all())
    return free and not Model.observed and all(names.level for names in factor_names(Model))


@cache
def risk_moves_speed(Model: ModelClass) -> bool:
    """Whether the price of risk is part of the slope that the scan runs over."""
    dynamics = Model().dynamics
    linear = dynamics.factors[0].risk_power == 1 and dynamics.drivers[0] == 0
    return linear and not factor_names(Model)[0].elasticity and Model.submodel is None


def linking_names(Model: ModelClass) -> list[str]:
    """What correlates the factors: ρ, or one factor's pull on the other."""
    speeds = [names.speed for names in factor_names(Model)]
    linking = Role.CORRELATION, Role.PULL
    return [p.name for p in parameters(Model) if p.role in linking and p.name not in speeds]
