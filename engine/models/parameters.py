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

    @property
    def in_code(self) -> str:
        """The unit of the engine's own value."""
        return self.label.replace("%", "decimal").replace("y", "year") or "plain number"


class Role(StrEnum):
    """The term of the SDE that a parameter sets, for a factor x.

    dx = [speed · (level − x) + growth · x + drift] dt + volatility · x^elasticity dW
    """

    SPEED = "speed"
    GROWTH = "growth"
    LEVEL = "level"
    DRIFT = "drift"
    VOLATILITY = "volatility"
    ELASTICITY = "elasticity"
    RISK = "risk"
    STATE = "state"
    # These belong to no single factor.
    CORRELATION = "correlation"
    PULL = "pull"  # of one factor on another's drift
    OFFSET = "offset"  # the constant in the short rate
    PRICING_SPEED = "pricing speed"  # a speed of the risk-neutral drift alone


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
    """`scale` is the size of the range of plausible values, against which an error is judged.

    `slider` is for pages alone. `factor` counts from 1.
    """

    default: float
    symbol: str
    meaning: str
    unit: Unit
    slider: tuple[float, float]
    domain: Domain
    role: Role
    scale: float
    factor: int
    name: str = ""

    def described(self) -> str:
        """Its entry in a docstring."""
        meaning = f"{self.symbol}, the {self.meaning} ({self.unit.in_code})"
        return f"float, default {self.default!r}\n    {meaning}; {self.domain.rule}."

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
    """What parameters of one kind have in common. Calling it declares a dataclass field.

    Parameters
    ----------
    default : float
        The value where none is given. Rates are decimals and time is in years.
    symbol : str
        How messages and tables show it, such as "κ".
    meaning : str, optional
        A few words for messages and help(), in place of the kind's.
    factor : int, default 1
        The factor in whose equation it stands, counted from 1. State fields go by their order.
    scale : float, optional
        The width of the range of plausible values, against which a standard error is judged.
    slider : (float, float), optional
        The ends of its slider on a page. They affect no result.
    domain : {ANY, POSITIVE, NON_NEGATIVE}, optional
        The values allowed, in place of the kind's.
    unit : {PLAIN}, optional
        PLAIN for a value that is no rate, so that it is not shown in percent.

    Returns
    -------
    dataclasses.Field
        To assign to an annotated name in the body of a model's class.

    Examples
    --------
    >>> from engine import modelling as m
    >>> m.speed(0.9, "κ₂", "speed of the slope", factor=2).default
    0.9
    """

    role: Role
    meaning: str
    unit: Unit
    slider: tuple[float, float]
    scale: float
    domain: Domain = ANY

    def __post_init__(self) -> None:
        own = f"Declare a model's field: the {self.meaning} ({self.unit.in_code})"
        _, _, shared = (Kind.__doc__ or "").partition("\n")
        object.__setattr__(self, "__doc__", f"{own}; {self.domain.rule}.\n{shared}")

    def __call__(
        self,
        default: float,
        symbol: str,
        meaning: str | None = None,
        *,
        factor: int = 1,
        scale: float | None = None,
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
            scale or self.scale,
            factor,
        )
        return field(default=default, metadata={"parameter": declared})


speed = Kind(Role.SPEED, "speed of mean reversion", Unit.SPEED, (0.0, 5.0), 5.0)
growth = Kind(Role.GROWTH, "growth rate", Unit.SPEED, (-0.5, 0.3), 0.8)
level = Kind(Role.LEVEL, "long-run level", Unit.RATE, (-0.02, 0.12), 0.14)
drift = Kind(Role.DRIFT, "drift", Unit.DRIFT, (-0.1, 0.1), 0.2)
volatility = Kind(Role.VOLATILITY, "volatility", Unit.VOLATILITY, (0.0, 0.05), 0.05, NON_NEGATIVE)
elasticity = Kind(
    Role.ELASTICITY, "elasticity of volatility", Unit.PLAIN, (0.0, 1.5), 1.5, ELASTICITY
)
risk = Kind(Role.RISK, "market price of risk", Unit.PLAIN, (-2.0, 2.0), 4.0)
state = Kind(Role.STATE, "short rate today", Unit.RATE, (-0.02, 0.15), 0.17)
correlation = Kind(
    Role.CORRELATION, "correlation of shocks", Unit.PLAIN, (-1.0, 1.0), 2.0, CORRELATION
)
pull = Kind(Role.PULL, "pull of one factor on another", Unit.SPEED, (-2.0, 2.0), 4.0)
offset = replace(level, role=Role.OFFSET, meaning="constant in the short rate")
pricing_speed = Kind(
    Role.PRICING_SPEED, "risk-neutral speed", Unit.SPEED, (0.05, 3.0), 5.0, POSITIVE
)
spread_level = replace(level, slider=(-0.05, 0.05), scale=0.1)

# The same kinds for a factor that stays at or above zero.
positive_speed = replace(speed, slider=(0.01, 5.0), domain=POSITIVE)
positive_level = replace(level, slider=(0.001, 0.12), scale=0.12, domain=POSITIVE)
relative_volatility = replace(
    volatility, unit=Unit.PLAIN, slider=(0.005, 0.4), scale=0.4, domain=POSITIVE
)
root_risk = replace(risk, slider=(-5.0, 5.0), scale=10)
root_state = replace(state, slider=(0.0, 0.15), domain=UNDER_ROOT)
