"""Any model plus the function of time that makes it reprice a given curve."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.checks import require_decimal_curve, unchecked_floats
from engine.errors import InputError
from engine.models.base import DeclaredModel, Model, require_model
from engine.models.cores.maturity import settled_forward
from engine.models.laws.base import Law, MovedLaw

FLOOR_TIMES = np.linspace(0.0, 30.0, 121)
ROUNDING = 5e-5  # of a rate shown to a basis point


@runtime_checkable
class Curve(Protocol):
    """A yield curve, or another model."""

    def yields(self, tau: Array, /) -> ArrayLike: ...

    def forwards(self, tau: Array, /) -> ArrayLike: ...


@dataclass(frozen=True)
class Shifted(Model):
    """A model plus the function of time that makes it reprice a curve.

    r(t) = the model's rate + φ(t), where φ is the curve's forward rate less the model's. It makes
    Hull–White of Vasicek, Ho–Lee of Vasicek at κ = 0, G2++ of a two-factor Gaussian model and
    CIR++ of CIR.

    Parameters
    ----------
    model : model
        Supplies the factors and their volatilities, such as `Vasicek(kappa=0.1, sigma=0.01)`.
    curve : curve or model
        What `zero_curve`, `read_curve`, `smith_wilson` or `fit_svensson` returns, or anything else
        with `yields(tau)` and `forwards(tau)`, in continuously compounded decimals for an array
        of years.

    Attributes
    ----------
    base : model
        The unshifted model, which holds the parameters.
    name : str
        What the result is known as.

    Examples
    --------
    >>> import engine
    >>> curve = engine.fit_svensson([1, 5, 10], [0.02, 0.025, 0.03])
    >>> model = engine.Shifted(engine.Vasicek(kappa=0.1, sigma=0.01), curve)
    >>> model.name, round(model.yields(5), 6)
    ('Hull–White', 0.025)
    """

    model: Model
    curve: Curve

    def __post_init__(self) -> None:
        require_model(self.model)
        if isinstance(self.curve, type) or not isinstance(self.curve, Curve):
            raise InputError("curve must be a curve, such as zero_curve returns.", "curve")
        if not isinstance(self.curve, Model):
            require_decimal_curve(self.curve)

    @property
    def name(self) -> str:
        return self.base.shifted_name

    @property
    def base(self) -> DeclaredModel:
        return self.model.base

    def with_base(self, base: DeclaredModel) -> Self:
        """On the same curve, with other parameters."""
        return replace(self, model=base)

    def shift(self, t: Array) -> Array:
        return self.forward_curve(t) - self.base.forward_curve(t)

    def shift_integral(self, t: Array) -> Array:
        own = self.base.log_discount_at(t, self.base.state[None])[0]
        return np.asarray(t * np.asarray(self.curve.yields(t), dtype=float) + own)

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        if t == 0:
            # As a difference, so that today's state gives the curve to the last digit.
            own = self.base.log_discount_at(tau, np.vstack([self.base.state, states]))
            return np.asarray(own[1:] - own[0] - tau * np.asarray(self.curve.yields(tau)))
        integral = self.shift_integral(np.append(t + tau, t))
        return np.asarray(
            self.base.log_discount_at(tau, states, t) - (integral[:-1] - integral[-1])
        )

    def forward_curve(self, tau: Array) -> Array:
        return np.asarray(self.curve.forwards(tau), dtype=float)

    def law_after(self, t: float) -> Law:
        return MovedLaw(self.base.law_after(t), float(self.shift(np.array([t]))[0]))

    def long_yield(self) -> float | None:
        if isinstance(self.curve, Model):
            return self.curve.long_yield()
        return settled_forward(self.forward_curve)

    def notes(self) -> list[str]:
        notes = self.base.shifted_notes()
        if (floor := self._lowest_floor) is None:
            return notes
        within = f"within {FLOOR_TIMES[-1]:g} years"
        if floor < -ROUNDING:
            effect = f"falls to {_percent(floor)} {within}, so the rate can be negative"
        else:
            effect = f"is {_percent(floor)} or more {within}"
        return [*notes, f"The shift moves the rate's floor, which {effect}."]

    def conditions(self) -> dict[str, str]:
        own = {f"{label}, unshifted": word for label, word in self.base.conditions().items()}
        floor = self._lowest_floor
        return own if floor is None else own | {"Floor of the rate": _percent(floor)}

    @cached_property
    def _lowest_floor(self) -> float | None:
        """The least that the rate can be at any of FLOOR_TIMES, if it is bounded below."""
        dynamics = self.base.dynamics
        if (dynamics.weights < 0).any() or not dynamics.rate_is_floored:
            return None
        with suppress(InputError), unchecked_floats():
            shifts = self.shift(FLOOR_TIMES)
            if np.isfinite(shifts).any():
                return float(dynamics.offset + shifts[np.isfinite(shifts)].min())
        return None


def _percent(rate: float) -> str:
    return f"{round(rate, 4) + 0.0:.2%}".replace("-", "−")
