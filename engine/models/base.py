"""What every model offers, and what a declared model gets from its fields."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, fields, replace
from functools import cache, cached_property
from typing import ClassVar, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, as_years
from engine.checks import not_allowed, unchecked_floats
from engine.errors import InputError
from engine.models.cores.linear import transition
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
        """The limit of the yield as maturity grows.

        Returns
        -------
        float or None
            A decimal; None where there is no limit.

        Examples
        --------
        >>> import engine
        >>> round(engine.Vasicek(kappa=0.5, theta=0.04, sigma=0.01).long_yield(), 6)
        0.0398
        """

    def notes(self) -> list[str]:
        """What a reader should know about the model at these parameters.

        Returns
        -------
        list of str
            Sentences, perhaps none.

        Examples
        --------
        >>> import engine
        >>> engine.CIR(sigma=0.3).notes()
        ['The Feller condition is broken for r ...']
        """
        return []

    def conditions(self) -> dict[str, str]:
        """The gist of `notes`, as a label and a word or two for each point."""
        return {}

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
        """Today's zero-coupon yields.

        Parameters
        ----------
        tau : float or array_like
            Maturities in years; 0 or more. One without a finite bond price is an `InputError`.

        Returns
        -------
        float or ndarray
            Continuously compounded decimals, shaped as `tau`. At 0 it is the short rate.

        Examples
        --------
        >>> import engine
        >>> engine.Vasicek().yields([0, 1, 10]).round(4)
        array([0.03  , 0.0321, 0.0379])
        """
        today = self.base.state[None]
        return self._along(tau, lambda t: self.yields_at(t, today)[0])

    @overload
    def discount(self, tau: float) -> float: ...
    @overload
    def discount(self, tau: ArrayLike) -> Array: ...
    def discount(self, tau: ArrayLike) -> float | Array:
        """Today's prices of bonds that pay 1 at maturity.

        Parameters
        ----------
        tau : float or array_like
            Maturities in years; 0 or more. One without a finite bond price is an `InputError`.

        Returns
        -------
        float or ndarray
            Discount factors, shaped as `tau`.

        Examples
        --------
        >>> import engine
        >>> engine.Vasicek().discount([0, 1, 10]).round(4)
        array([1.    , 0.9684, 0.6847])
        """
        today = self.base.state[None]
        return self._along(tau, lambda t: np.exp(self.log_discount_at(t, today)[0]))

    @overload
    def forwards(self, tau: float) -> float: ...
    @overload
    def forwards(self, tau: ArrayLike) -> Array: ...
    def forwards(self, tau: ArrayLike) -> float | Array:
        """Today's instantaneous forward rates.

        Parameters
        ----------
        tau : float or array_like
            Maturities in years; 0 or more. One without a finite bond price is an `InputError`.

        Returns
        -------
        float or ndarray
            Continuously compounded decimals, shaped as `tau`.

        Examples
        --------
        >>> import engine
        >>> engine.Vasicek().forwards([0, 1, 10]).round(4)
        array([0.03  , 0.0339, 0.0397])
        """
        return self._along(tau, self.forward_curve)

    def law(self, t: float) -> Law:
        """The real-world distribution of the short rate at a future time.

        Parameters
        ----------
        t : float
            The horizon in years; 0 or more.

        Returns
        -------
        Law
            With `mean`, `var`, `std`, `pdf`, `logpdf`, `cdf` and `ppf`, for rates as decimals.

        Examples
        --------
        >>> import engine
        >>> engine.Vasicek().law(2.0).ppf([0.05, 0.95]).round(4)
        array([0.021 , 0.0516])
        """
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
    sde: ClassVar[tuple[str, ...]] = ()
    usage: ClassVar[str] = ""
    # Parameter sets printed in the papers.
    presets: ClassVar[Mapping[str, Mapping[str, float]]] = {}
    # Whole parameter sets, named for what they show.
    lessons: ClassVar[Mapping[str, Mapping[str, float]]] = {}
    # What is not exact, in a sentence; empty where it is.
    price_caveat: ClassVar[str] = ""
    law_caveat: ClassVar[str] = ""
    # The state fields that are market rates: the short rate, then a sub-model's.
    observed: ClassVar[tuple[str, ...]] = ()
    submodel: ClassVar[SubModel | None] = None

    def __init_subclass__(cls) -> None:
        if "declare" in vars(cls):
            cls.key = vars(cls).get("key", cls.__name__.lower())
            cls.title = vars(cls).get("title", cls.__name__)
            _complete(cls)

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
        return _parameters(cls.__mro__[0], Role.STATE)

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
        """What `declare` gives, if this model's core can serve it."""
        dynamics = self.declare()
        if need := self._lacks(dynamics):
            raise InputError(f"{self.title} needs {need}.", "model")
        return dynamics

    def _lacks(self, dynamics: Dynamics) -> str:
        """What a declaration lacks for the formulas of this class to hold. Cores add to it."""
        (first, *others), states = dynamics.factors, self.state_parameters()
        if len(states) != len(dynamics.factors):
            return f"a state field for each factor: it has {len(states)} for {1 + len(others)}"
        is_rate = first.weight == 1 and not (dynamics.offset or any(f.weight for f in others))
        if self.observed and not is_rate:
            return "`observed` left empty, as its short rate is not simply its first factor"
        for f, i in zip(dynamics.factors, dynamics.drivers, strict=True):
            if f.power and getattr(self, states[i].name) < 0:
                return f"{states[i].name} at 0 or greater, as that factor is raised to a power"
        return ""

    @property
    def state(self) -> Array:
        """Today's factors."""
        return np.array([getattr(self, p.name) for p in self.state_parameters()])

    def values(self) -> dict[str, float]:
        """The parameters and today's state.

        Returns
        -------
        dict
            By argument name, in the constructor's order.

        Examples
        --------
        >>> import engine
        >>> engine.Dothan().values()
        {'a': 0.0, 'sigma': 0.3, 'lam': 0.0, 'r0': 0.03}
        """
        return {p.name: getattr(self, p.name) for p in self.parameters()}

    def with_values(self, **changes: float) -> Self:
        """A copy with some arguments changed. A model itself is immutable.

        Parameters
        ----------
        **changes : float
            New values, by the constructor's names and under its rules.

        Returns
        -------
        model
            Of the same class.

        Examples
        --------
        >>> import engine
        >>> engine.Vasicek().with_values(kappa=0.2).kappa
        0.2
        """
        return replace(self, **changes)

    def with_state(self, state: ArrayLike) -> Self:
        """A copy with other values of today's factors.

        Parameters
        ----------
        state : array_like
            One value for each factor, in the order of the state's arguments.

        Returns
        -------
        model
            Of the same class.

        Examples
        --------
        >>> import engine
        >>> engine.TwoFactorVasicek().with_state([0.05, -0.02]).r2
        -0.02
        """
        names = [p.name for p in self.state_parameters()]
        if np.size(state) != len(names):
            raise not_allowed("state", state, f"a number for each of {', '.join(names)}")
        return replace(self, **dict(zip(names, np.ravel(state).tolist(), strict=True)))

    def normal_form(self) -> Self:
        """The one that fits report, among parameter sets that describe the same short rate."""
        return self

    def risk_neutral(self) -> list[Quantity]:
        """The coefficients of the drift that prices bonds."""
        return []

    def conditions(self) -> dict[str, str]:
        return {"Yields": "approximate"} if self.price_caveat else {}

    def shifted_notes(self) -> list[str]:
        """What remains true of `notes` once a function of time is added to the rate."""
        return [f"Of the model before its shift: {note}" for note in self.notes()]

    def half_life(self) -> float | None:
        """The time in which the slowest factor's expected gap to its real-world level halves.

        Returns
        -------
        float or None
            Years; None without mean reversion.

        Examples
        --------
        >>> import engine
        >>> round(engine.Vasicek(kappa=0.5).half_life(), 3)
        1.386
        """
        slowest = float(self.dynamics.speeds(REAL).min())
        return math.log(2) / slowest if slowest > 0 else None

    def seen_from(self, t: float) -> Self:
        """The model whose today is t years from now: itself, unless its coefficients vary."""
        return self

    def yields_along(self, tau: Array, times: Array) -> Callable[[Array], Array]:
        """From states as paths × `times` × factors to yields as paths × times × `tau`."""
        return lambda x: self.yields_at(tau, x.reshape(-1, x.shape[2])).reshape(*x.shape[:2], -1)

    def joint_transition(self, dt: float, measure: str) -> tuple[Array, Array, Array]:
        """(flow, offset as a column, covariance) of the factors and, last, the rate's integral.

        It follows the linear part of the drift, and so is exact for a Gaussian model.
        """
        dynamics = self.dynamics
        constant, reversion = dynamics.linear_drift(dynamics.linear_measure(measure))
        generator, source = np.zeros((2, len(constant) + 1, len(constant) + 1))
        generator[:-1, :-1], generator[-1, :-1] = reversion, -dynamics.weights
        source[:-1, :-1] = dynamics.covariance
        constant = np.append(constant, dynamics.offset)
        flow, offset, covariance = transition(constant, generator, source, np.array([dt]))
        return flow[0], offset.T, covariance[0]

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


def _complete(model: type[DeclaredModel]) -> None:
    """Check a new class, and give its docstring a Parameters section written from its fields."""
    for parent in model.__mro__[1:]:
        if {"key", "declare"} <= vars(parent).keys() and parent.__module__.startswith("engine."):
            raise InputError(
                f"{model.title} cannot change the SDE of {parent.__name__}, whose formulas it "
                "would inherit. Derive it from a core in engine.modelling."
            )
    found = {**model.__dataclass_fields__, **vars(model)}.items()
    declared = {name: f.metadata.get("parameter") for name, f in found if isinstance(f, Field)}
    entries = "".join(f"{name} : {p.described()}\n" for name, p in declared.items() if p)
    text, title, examples = inspect.cleandoc(model.__doc__ or model.title).partition("Examples\n-")
    if "Parameters\n-" not in text + examples:
        model.__doc__ = f"{text.rstrip()}\n\nParameters\n{'-' * 10}\n{entries}\n{title}{examples}"


@cache
def _parameters(model: type[DeclaredModel], role: Role | None = None) -> tuple[Parameter, ...]:
    if any(isinstance(value, Field) for value in vars(model).values()):
        raise InputError(f"{model.title} needs @dataclass(frozen=True) above its class.", "model")
    for f in fields(model):
        if "parameter" not in f.metadata or any(f.name in vars(c) for c in DeclaredModel.__mro__):
            raise InputError(
                f"The field {f.name} must be declared by a kind, such as modelling.speed(...), "
                "under a name that models do not use already.",
                "model",
            )
    declared = [replace(f.metadata["parameter"], name=f.name) for f in fields(model)]
    states = tuple(p.name for p in declared if p.role is Role.STATE)
    if model.observed != states[: len(model.observed)]:
        raise InputError(f"observed must be a tuple of the first state fields, {states}.", "model")
    return tuple(p for p in declared if role in (None, p.role))
