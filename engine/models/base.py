"""What every model offers, and what a declared model gets from its fields."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from typing import ClassVar, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, as_years
from engine.checks import unchecked_floats
from engine.errors import InputError
from engine.models.dynamics import REAL, Dynamics
from engine.models.laws.base import Law, PointLaw
from engine.models.parameters import Parameter, Quantity, Role

# (states, standard normals, a generator for any further draws) -> the next states.
Step = Callable[[Array, Array, np.random.Generator], Array]

# Long arrays go through in pieces that stay in the processor's cache.
CHUNK = 49_152
# Below this maturity a yield is the short rate.
INSTANT = 1e-9


class Model(ABC):
    """A short-rate model. Rates are decimals, time is in years, yields compound continuously."""

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def base(self) -> "DeclaredModel":
        """The model that holds the parameters and factors: itself, unless it is shifted."""

    @abstractmethod
    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        """ln P(t, t + τ) as states × maturities, for `states` of shape (any, factors).

        Unchecked: it is not finite where the price does not exist.
        """

    @abstractmethod
    def forward_curve(self, tau: Array) -> Array:
        """Today's instantaneous forward rates, unchecked."""

    @abstractmethod
    def law_after(self, t: float) -> Law:
        """`law` for t > 0, unchecked."""

    @abstractmethod
    def long_yield(self) -> float | None:
        """The limit of the yield as maturity grows; None where there is none."""

    def notes(self) -> list[str]:
        """What a reader should know about the model at these parameters."""
        return []

    def shift(self, t: Array) -> Array:
        """The deterministic part added to the short rate of `base` at times t."""
        return np.zeros_like(t)

    def shift_integral(self, t: Array) -> Array:
        return np.zeros_like(t)

    def yields_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        """Yields as states × maturities, unchecked like `log_discount_at`."""
        with np.errstate(all="ignore"):
            yields = -self.log_discount_at(tau, states, t) / tau
        if (instant := tau < INSTANT).any():
            dynamics = self.base.dynamics
            short = dynamics.offset + states @ dynamics.weights + self.shift(np.array([t]))
            yields[:, instant] = short[:, None]
        return yields

    @overload
    def yields(self, tau: float) -> float: ...
    @overload
    def yields(self, tau: ArrayLike) -> Array: ...
    def yields(self, tau: ArrayLike) -> float | Array:
        """Today's zero-coupon yields at maturities `tau`."""
        today = self.base.state[None]
        return self._along(tau, lambda t: self.yields_at(t, today)[0])

    @overload
    def discount(self, tau: float) -> float: ...
    @overload
    def discount(self, tau: ArrayLike) -> Array: ...
    def discount(self, tau: ArrayLike) -> float | Array:
        """Today's prices of bonds that pay 1 at maturities `tau`."""
        today = self.base.state[None]
        return self._along(tau, lambda t: np.exp(self.log_discount_at(t, today)[0]))

    @overload
    def forwards(self, tau: float) -> float: ...
    @overload
    def forwards(self, tau: ArrayLike) -> Array: ...
    def forwards(self, tau: ArrayLike) -> float | Array:
        """Today's instantaneous forward rates at maturities `tau`."""
        return self._along(tau, self.forward_curve)

    def law(self, t: float) -> Law:
        """The real-world distribution of the short rate in `t` years."""
        horizon = as_years(t, "t")
        if horizon.ndim:
            raise InputError("t must be one number: ask for one horizon at a time.", "t")
        if horizon == 0:
            return PointLaw(self.yields(0.0))
        with unchecked_floats():
            law = self.law_after(float(horizon))
        if not (math.isfinite(law.mean()) and math.isfinite(law.var())):
            raise InputError(
                f"The short rate explodes before t = {horizon:g} years at these parameters. "
                "Use a shorter horizon or more mean reversion.",
                "t",
            )
        return law

    def _along(self, tau: ArrayLike, curve: Callable[[Array], Array]) -> float | Array:
        maturities = as_years(tau, "tau")
        flat = maturities.ravel()
        values = np.empty_like(flat)
        with unchecked_floats():
            for start in range(0, len(flat), CHUNK):
                values[start : start + CHUNK] = curve(flat[start : start + CHUNK])
        if not np.isfinite(values).all():
            raise InputError(
                f"{self.name} gives no finite bond price at {flat[~np.isfinite(values)].min():g} "
                "years with these parameters. Use shorter maturities, less volatility or more "
                "mean reversion.",
                "tau",
            )
        return values.reshape(maturities.shape) if maturities.ndim else float(values[0])


@dataclass(frozen=True)
class SubModel:
    """A model's last factor, where that is a one-factor model with yield curves of its own.

    It is fitted first, to its own panel. `fields` gives its field for each of the whole model's.
    """

    Model: "type[DeclaredModel]"
    fields: Mapping[str, str]

    def of(self, whole: "DeclaredModel") -> "DeclaredModel":
        return self.Model(**{its: getattr(whole, our) for our, its in self.fields.items()})


@dataclass(frozen=True)
class DeclaredModel(Model):
    """A model whose dataclass fields are its parameters and today's state."""

    key: ClassVar[str]
    title: ClassVar[str]
    sde: ClassVar[tuple[str, ...]]
    usage: ClassVar[str]
    # Parameter sets printed in the papers.
    presets: ClassVar[Mapping[str, Mapping[str, float]]] = {}
    # What is not exact, in a sentence; empty where it is.
    price_caveat: ClassVar[str] = ""
    law_caveat: ClassVar[str] = ""
    # The state fields that are market rates: the short rate, then a sub-model's.
    observed: ClassVar[tuple[str, ...]] = ()
    submodel: ClassVar[SubModel | None] = None

    def __post_init__(self) -> None:
        for parameter in self.parameters():
            value = parameter.checked(getattr(self, parameter.name))
            object.__setattr__(self, parameter.name, value)

    @abstractmethod
    def declare(self) -> Dynamics:
        """The SDE. Its factors are in the order of the state fields."""

    @classmethod
    def parameters(cls) -> tuple[Parameter, ...]:
        """Every field's declaration, the state fields included."""
        return _parameters(cls.__mro__[0])

    @classmethod
    def state_parameters(cls) -> tuple[Parameter, ...]:
        return tuple(p for p in cls.parameters() if p.role is Role.STATE)

    @classmethod
    def submodel_fields(cls) -> Mapping[str, str]:
        return cls.submodel.fields if cls.submodel else {}

    @property
    def name(self) -> str:
        return self.title

    @property
    def shifted_name(self) -> str:
        """What the model is known as once it is matched to a curve."""
        return f"Shifted {self.title}"

    @property
    def base(self) -> Self:
        return self

    @cached_property
    def dynamics(self) -> Dynamics:
        return self.declare()

    @property
    def state(self) -> Array:
        return np.array([getattr(self, p.name) for p in self.state_parameters()])

    def values(self) -> dict[str, float]:
        return {p.name: getattr(self, p.name) for p in self.parameters()}

    def with_values(self, **changes: float) -> Self:
        return replace(self, **changes)

    def with_state(self, state: ArrayLike) -> Self:
        names = [p.name for p in self.state_parameters()]
        return replace(self, **dict(zip(names, np.ravel(state).tolist(), strict=True)))

    def normal_form(self) -> Self:
        """The one that fits report, among parameter sets that describe the same short rate."""
        return self

    def risk_neutral(self) -> list[Quantity]:
        """The coefficients of the drift that prices bonds."""
        return []

    def conditions(self) -> dict[str, str]:
        """The gist of `notes`, as a label and a word or two for each point."""
        return {"Yields": "approximate"} if self.price_caveat else {}

    def half_life(self) -> float | None:
        """Years until the slowest factor's expected gap has halved; None without reversion."""
        slowest = float(self.dynamics.speeds(REAL).min())
        return math.log(2) / slowest if slowest > 0 else None

    def exact_step(self, dt: float, measure: str) -> Step | None:
        """A draw from the true transition law, where there is one."""
        return None

    @property
    def has_exact_scheme(self) -> bool:
        with unchecked_floats():
            return self.exact_step(1 / 252, REAL) is not None


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError("model must be a model, such as engine.Vasicek().", "model")


@cache
def _parameters(model: type) -> tuple[Parameter, ...]:
    return tuple(replace(f.metadata["parameter"], name=f.name) for f in fields(model))
