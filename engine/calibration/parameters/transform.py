"""The parameter transform: the coordinates in which a model's free parameters are searched.

They are the terms of the SDE, not the parameters: κθ stands for θ, and for λ the risk-neutral
term that it changes. The curves and the history then depend on separate coordinates wherever the
model allows that. Each is scaled so that a change of 1 is large, whatever the data.
"""

import math
from collections.abc import Iterable

import numpy as np

from engine.arrays import Array
from engine.calibration.parameters.parameter_map import FactorNames
from engine.calibration.problem import FASTEST, SLOWEST, Problem
from engine.models.base import DeclaredModel
from engine.models.parameters import Role

# Speeds, and drifts as a share of the factor, are linear below this and logarithmic above.
KNEE = 0.1
LEAST_DRIFT = 1e-7
WIDEST = 12.0
MOST_CORRELATION = 0.999


def _squash(value: float) -> float:
    return math.asinh(value / KNEE)


def _stretch(coordinate: float) -> float:
    return KNEE * math.sinh(coordinate)


class Transform:
    """One coordinate for each of `names`, between `low` and `high`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.roles, known = problem, problem.roles, problem.known
        self.fields, self.factors, slope = self.roles.fields, self.roles.factors, self.roles.slope
        # A held slope is a risk-neutral speed. It settles the price of risk, or else the speed.
        self.held_speed = slope.sign * problem.fixed.get(slope.key, 0.0)
        self.slope_sets = ""
        if slope.key in problem.fixed:
            self.slope_sets = slope.risk if slope.risk and slope.risk not in known else slope.speed
        self.template = problem.Model(**known)
        self.scales = _typical_states(problem)
        idle = [n.level for n in self.factors if n.level_is_mean and known.get(n.speed) == 0]
        self.names = [
            name for name in problem.free if name not in (self.slope_sets, *idle, *problem.tied)
        ]
        self.low, self.high = np.reshape([self._bounds(name) for name in self.names], (-1, 2)).T

    def mask(self, names: Iterable[str]) -> np.ndarray:
        return np.isin(self.names, list(names))

    def at_edge(self, x: Array) -> frozenset[str]:
        near = np.minimum(x - self.low, self.high - x) < 1e-4
        return frozenset(name for name, is_near in zip(self.names, near, strict=True) if is_near)

    def encode(self, model: DeclaredModel) -> Array:
        values, dynamics = model.values(), model.dynamics
        found = {name: self._plain(name, values[name]) for name in self.names}
        for i, (names, factor) in enumerate(zip(self.factors, dynamics.factors, strict=True)):
            scale, driver = self.scales[i], self.scales[dynamics.drivers[i]]
            moved = self._common_drift(values) if i == 0 else 0.0
            found[names.speed] = _squash(factor.reversion[i])
            held_risk = names.risk not in self.names
            found[names.level] = _squash((factor.constant + held_risk * moved) / scale)
            if names.volatility:
                size = values[names.volatility] * driver**factor.power / scale
                signed = self.fields[names.volatility].domain.low < 0
                found[names.volatility] = _squash(size) if signed else math.log(max(size, 1e-300))
            terms = {
                "constant": (factor.constant - factor.premium + moved) / scale,
                "speed": factor.reversion[i] + factor.premium,
                "": factor.premium * driver**factor.risk_power / scale,
            }
            found[names.risk] = _squash(terms[self._risk_changes(i)])
        return np.clip([found[name] for name in self.names], self.low, self.high)

    def decode(self, x: Array) -> DeclaredModel:
        at = dict(zip(self.names, x.tolist(), strict=True))
        values = self.template.values()
        values.update({name: self._plain(name, at[name], inverse=True) for name in at})
        for i in reversed(range(len(self.factors))):  # the first factor may lean on the others
            self._decode_factor(i, self.factors[i], at, values)
        return self.problem.Model(**values)

    def _decode_factor(
        self, i: int, names: FactorNames, at: dict[str, float], values: dict[str, float]
    ) -> None:
        usual = self.template.dynamics.factors[i]
        scale, driver = self.scales[i], self.scales[self.template.dynamics.drivers[i]]
        power = values.get(names.elasticity, usual.power)
        if names.volatility in at:
            size = _stretch if self.fields[names.volatility].domain.low < 0 else math.exp
            values[names.volatility] = size(at[names.volatility]) * scale / driver**power
        sigma = values.get(names.volatility, 1.0)
        sign, slope = self.roles.speed_sign(names.speed), self.roles.slope
        if names.speed in at:
            values[names.speed] = sign * _stretch(at[names.speed])
        elif slope.risk and names.speed == self.slope_sets != "":
            values[names.speed] = sign * (self.held_speed - values[slope.risk] * sigma)
        speed = sign * values[names.speed] if names.speed else usual.reversion[i]
        per_level = speed if names.level_is_mean else 1.0
        moved = self._common_drift(values) if i == 0 else 0.0
        if names.level in at:
            constant = _stretch(at[names.level]) * scale - (names.risk not in at) * moved
            values[names.level] = constant / per_level
        elif names.level in self.problem.tied:
            values[names.level] = self.problem.tied[names.level] * speed / per_level
        if names.risk in at:
            term = _stretch(at[names.risk])
            risk_power = 2 * power if names.elasticity else usual.risk_power
            premium = {
                "constant": values.get(names.level, 0.0) * per_level + moved - term * scale,
                "speed": term - speed,
                "": term * scale / driver**risk_power,
            }[self._risk_changes(i)]
            values[names.risk] = premium / sigma
        elif names.risk == self.slope_sets != "":
            values[names.risk] = (self.held_speed - speed) / sigma

    def _risk_changes(self, i: int) -> str:
        """The term of the linear drift that factor i's price of risk changes, if there is one."""
        dynamics = self.template.dynamics
        if self.factors[i].elasticity in self.names:
            return ""
        power, own = dynamics.factors[i].risk_power, dynamics.drivers[i] == i
        return "constant" if power == 0 else "speed" if power == 1 and own else ""

    def _common_drift(self, values: dict[str, float]) -> float:
        """The later factors' risk-neutral levels as a drift of the first: curves see the sum."""
        first, *others = self.factors
        if not self.roles.common_level:
            return 0.0
        return values[first.speed] * sum(
            values[n.level] - values[n.risk] * values[n.volatility] / values[n.speed]
            for n in others
            if values[n.speed]
        )

    def _plain(self, name: str, value: float, inverse: bool = False) -> float:
        """The coordinate of a parameter that stands for itself, or the other way round."""
        field = self.fields[name]
        if field.role in (Role.CORRELATION, Role.ELASTICITY):
            return value
        width = 1.0 if field.role is Role.PRICING_SPEED else field.scale
        return _stretch(value) * width if inverse else _squash(value / width)

    def _bounds(self, name: str) -> tuple[float, float]:
        field, problem = self.fields[name], self.problem
        if field.role is Role.CORRELATION:
            return -MOST_CORRELATION, MOST_CORRELATION
        if field.role is Role.ELASTICITY:
            return field.domain.low, field.domain.high
        fastest = problem.fastest if problem.method.reverts else FASTEST
        if field.role is Role.PRICING_SPEED:
            return _squash(SLOWEST), _squash(fastest)
        for i, names in enumerate(self.factors):
            if name == names.speed:
                scanned = names.level and problem.method.reverts
                slowest = SLOWEST if scanned or field.domain.low == 0 else -fastest
                return _squash(slowest), _squash(fastest)
            if name == names.risk and self._risk_changes(i) == "speed":
                return _squash(-fastest), _squash(fastest)
            if name == names.level and self.template.dynamics.floors[i, 0] == 0:
                return _squash(LEAST_DRIFT), WIDEST
        return -WIDEST, WIDEST


def _typical_states(problem: Problem) -> list[float]:
    """Each factor's size: that of the rates, or for a factor that is a variance, their variance."""
    sample, dynamics = problem.sample, problem.Model().dynamics
    variances = {driver for i, driver in enumerate(dynamics.drivers) if driver != i}
    return [
        sample.typical_volatility**2 if i in variances else sample.typical_rate
        for i in range(len(dynamics.factors))
    ]
