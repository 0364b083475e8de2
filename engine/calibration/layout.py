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
    usual = Model()
    nudged = [
        (p, usual.with_values(**{p.name: p.default + 0.125}).dynamics) for p in parameters(Model)
    ]
    found = []
    for i, before in enumerate(usual.dynamics.factors):
        names: dict[Role, str] = {}
        level_is_mean, sign = False, 1.0
        for parameter, dynamics in nudged:
            after = dynamics.factors[i]
            moved = {
                Role.SPEED: after.reversion[i] != before.reversion[i],
                Role.LEVEL: after.constant != before.constant,
                Role.VOLATILITY: (after.sigma, after.weight) != (before.sigma, before.weight),
                Role.RISK: after.premium != before.premium,
                Role.ELASTICITY: after.power != before.power,
            }
            if moved.get(parameter.role):
                names[parameter.role] = parameter.name
                if parameter.role is Role.SPEED:
                    sign = 1.0 if after.reversion[i] > before.reversion[i] else -1.0
                    unit_level = {p.name: 1.0 for p in parameters(Model) if p.role is Role.LEVEL}
                    slow = usual.with_values(**unit_level)
                    fast = slow.with_values(**{parameter.name: parameter.default + 0.125})
                    level_is_mean = bool(slow.dynamics.constant[i] != fast.dynamics.constant[i])
        roles = Role.SPEED, Role.LEVEL, Role.VOLATILITY, Role.RISK, Role.ELASTICITY
        speed, level, volatility, risk, elasticity = (names.get(role, "") for role in roles)
        found.append(FactorNames(speed, level, volatility, risk, elasticity, level_is_mean, sign))
    return tuple(found)


def parameters(Model: ModelClass) -> tuple[Parameter, ...]:
    """The declared fields without the state."""
    return tuple(p for p in Model.parameters() if p.role is not Role.STATE)


def declared(Model: ModelClass) -> dict[str, Parameter]:
    return {p.name: p for p in Model.parameters()}


def in_own_symbols(sentence: str, Model: ModelClass) -> str:
    """A sentence on the euro leg's one-factor model, with the convergence model's symbols."""
    if Model.euro_class is None:
        return sentence
    own, its = declared(Model), declared(Model.euro_class)
    symbols = {its[theirs].symbol: own[ours].symbol for ours, theirs in Model.euro_fields.items()}
    return sentence.translate({ord(old): new for old, new in symbols.items() if len(old) == 1})


def own_parameters(Model: ModelClass) -> tuple[Parameter, ...]:
    """The parameters that do not belong to a euro leg."""
    return tuple(p for p in parameters(Model) if p.name not in Model.euro_fields)


def is_observed(Model: ModelClass) -> bool:
    """Whether every factor is a market rate."""
    return len(Model.observed) == len(Model.state_parameters())


def scan_key(Model: ModelClass) -> str:
    return "beta" if Model.euro_class is None else "delta"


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
    return linear and not factor_names(Model)[0].elasticity and Model.euro_class is None


def linking_names(Model: ModelClass) -> list[str]:
    """What correlates the factors: ρ, or one factor's pull on the other."""
    speeds = [names.speed for names in factor_names(Model)]
    linking = Role.CORRELATION, Role.SPEED
    return [p.name for p in parameters(Model) if p.role in linking and p.name not in speeds]
