"""A parameter's declaration. Sliders, URL keys, messages, bounds and tables derive from it."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum

from engine.checks import as_number
from engine.errors import InputError


class Unit(Enum):
    """How a page shows a value: its label, and the factor from the engine's decimals."""

    RATE = ("%", 100.0)
    DRIFT = ("%/y", 100.0)
    VOLATILITY = ("%/√y", 100.0)
    SPEED = ("1/y", 1.0)
    YEARS = ("y", 1.0)
    PLAIN = ("", 1.0)

    def __init__(self, label: str, scale: float) -> None:
        self.label = label
        self.scale = scale


class Role(StrEnum):
    SPEED = "speed"
    LEVEL = "level"
    VOLATILITY = "volatility"
    ELASTICITY = "elasticity"
    CORRELATION = "correlation"
    RISK = "risk"
    STATE = "state"


@dataclass(frozen=True)
class Domain:
    low: float = -math.inf
    high: float = math.inf
    rule: str = "a finite number"
    excludes_low: bool = False

    def __contains__(self, value: float) -> bool:
        above = value > self.low if self.excludes_low else value >= self.low
        return math.isfinite(value) and above and value <= self.high


ANY = Domain()
POSITIVE = Domain(0, rule="greater than 0", excludes_low=True)
NON_NEGATIVE = Domain(0, rule="0 or greater")
UNDER_ROOT = Domain(0, rule="0 or greater, as the model takes its square root")
CORRELATION = Domain(-1, 1, "between −1 and 1")
ELASTICITY = Domain(0, 2, "between 0 and 2")


@dataclass(frozen=True)
class Quantity:
    """A named number that follows from a model's parameters."""

    symbol: str
    meaning: str
    value: float
    unit: Unit = Unit.PLAIN


@dataclass(frozen=True)
class Parameter:
    default: float
    symbol: str
    meaning: str
    unit: Unit
    slider: tuple[float, float]
    domain: Domain
    role: Role
    name: str = ""

    def checked(self, value: object) -> float:
        """`value` as a float, or an InputError that names the parameter, value and rule."""
        if (number := as_number(value)) is None:
            shown, rule = repr(value), "a number"
        elif number not in self.domain:
            shown, rule = f"{number:g}", self.domain.rule
        else:
            return number
        raise InputError(
            f"{self.name} = {shown} is not allowed: {self.symbol}, the {self.meaning}, "
            f"must be {rule}.",
            self.name,
        )


@dataclass(frozen=True)
class Kind:
    """What parameters of one kind have in common. Calling it declares a dataclass field."""

    role: Role
    meaning: str
    unit: Unit
    slider: tuple[float, float]
    domain: Domain = ANY

    def __call__(
        self,
        default: float,
        symbol: str,
        meaning: str | None = None,
        *,
        slider: tuple[float, float] | None = None,
        domain: Domain | None = None,
        unit: Unit | None = None,
    ) -> float:
        declared = Parameter(
            default,
            symbol,
            meaning or self.meaning,
            unit or self.unit,
            slider or self.slider,
            domain or self.domain,
            self.role,
        )
        return field(default=default, metadata={"parameter": declared})


speed = Kind(Role.SPEED, "speed of mean reversion", Unit.SPEED, (0.0, 5.0))
level = Kind(Role.LEVEL, "long-run level", Unit.RATE, (-0.02, 0.12))
volatility = Kind(Role.VOLATILITY, "volatility", Unit.VOLATILITY, (0.0, 0.05), NON_NEGATIVE)
risk = Kind(Role.RISK, "market price of risk", Unit.PLAIN, (-2.0, 2.0))
state = Kind(Role.STATE, "short rate today", Unit.RATE, (-0.02, 0.15))
correlation = Kind(Role.CORRELATION, "correlation of shocks", Unit.PLAIN, (-1.0, 1.0), CORRELATION)
elasticity = Kind(Role.ELASTICITY, "elasticity of volatility", Unit.PLAIN, (0.0, 1.5), ELASTICITY)

# The same kinds for a factor that stays at or above zero.
positive_speed = replace(speed, slider=(0.01, 5.0), domain=POSITIVE)
positive_level = replace(level, slider=(0.001, 0.12), domain=POSITIVE)
relative_volatility = replace(volatility, unit=Unit.PLAIN, slider=(0.005, 0.4), domain=POSITIVE)
root_state = replace(state, slider=(0.0, 0.15), domain=UNDER_ROOT)
