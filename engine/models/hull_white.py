"""Hull and White (1990): one Gaussian rate that reprices a curve, with stepped κ and σ."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self, cast

import numpy as np

from engine.arrays import Array
from engine.checks import as_number, not_allowed
from engine.errors import InputError
from engine.models.base import DeclaredModel, Model
from engine.models.cores.stepped import KAPPA, SIGMA, SteppedFactor
from engine.models.parameters import Parameter
from engine.models.shifted import Shifted

MOST_STEPS = 1200


@dataclass(frozen=True)
class HullWhite(Shifted):
    """The Hull–White model, whose speed and volatility may step through time.

    ::

        dr = (a(t) − κ(t) r) dt + σ(t) dW

    a(t) makes it reprice the curve. It is stated risk-neutral, so both measures give the same
    paths. Bonds and European options are closed, the law is normal and paths are exact. With one
    κ and one σ it is ``Shifted(Vasicek(kappa=κ, sigma=σ), curve)``.

    Parameters
    ----------
    curve : curve or model
        Today's curve, such as `zero_curve` or `read_curve` returns.
    kappa : float or sequence of float, default 0.03
        The speed of mean reversion (1/year), which may be zero or negative. One number, or one
        value more than `times` has.
    sigma : float or sequence of float, default 0.01
        The volatility (decimal/√year); 0 or greater. One number, or one value more than `times`.
    times : sequence of float, default ()
        Rising years from today. Value i holds until ``times[i]``, and the last for ever.

    Examples
    --------
    >>> import engine
    >>> curve = engine.zero_curve([1, 5, 10], [0.02, 0.025, 0.03])
    >>> model = engine.HullWhite(curve, kappa=0.03, sigma=[0.012, 0.010, 0.007], times=[1, 3])
    >>> round(model.yields(5), 6), round(model.law(1).std(), 5)
    (0.025, 0.01182)
    """

    model: Model = field(init=False, repr=False, compare=False)
    kappa: float | Sequence[float] = 0.03
    sigma: float | Sequence[float] = 0.01
    times: Sequence[float] = ()

    def __post_init__(self) -> None:
        times = _checked_times(self.times)
        object.__setattr__(self, "times", times)
        kappa, sigma = (self._checked_steps(each) for each in (KAPPA, SIGMA))
        steps = times if len(kappa + sigma) > 2 else ()
        object.__setattr__(self, "model", SteppedFactor(kappa, sigma, steps))
        super().__post_init__()

    def _checked_steps(self, parameter: Parameter) -> tuple[float, ...]:
        name, count = parameter.name, len(self.times)
        given = getattr(self, name)
        values = tuple(map(parameter.checked, _several(given)))
        if np.iterable(given) and len(values) != count + 1:
            raise InputError(
                f"{name} has {len(values)} value{'s' * (len(values) != 1)} and times has {count}. "
                f"Give one time fewer than values, as the last value holds for ever, or give "
                f"{name} as one number.",
                name,
            )
        object.__setattr__(self, name, values if np.iterable(given) else values[0])
        return values

    def log_discount_at(self, tau: Array, states: Array, t: float = 0.0) -> Array:
        if t == 0 and states.shape == (1, 1) and states[0, 0] == 0:  # today: the curve alone
            return np.asarray(-tau * np.asarray(self.curve.yields(tau), dtype=float))[None]
        return super().log_discount_at(tau, states, t)

    def with_base(self, base: DeclaredModel) -> Self:
        steps = cast(SteppedFactor, base)
        kappa, sigma = (each if each[1:] else each[0] for each in (steps.kappa, steps.sigma))
        return replace(self, kappa=kappa, sigma=sigma)


def _several(given: object) -> list[object]:
    if np.iterable(given) and not isinstance(given, str):
        return list(cast(Iterable[object], given))
    return [given.item() if isinstance(given, np.ndarray) else given]


def _checked_times(given: object) -> tuple[float, ...]:
    times: list[float] = []
    for each in [] if given is None else _several(given):
        if (time := as_number(each)) is None or not 0 < time < math.inf:
            raise not_allowed("times", each, "a list of years from today, each greater than 0")
        times.append(time)
    if len(times) > MOST_STEPS:
        message = f"{len(times):,} times are past the limit of {MOST_STEPS:,}. Use fewer steps."
        raise InputError(message, "times")
    for earlier, later in pairwise(times):
        if later <= earlier:
            raise InputError(
                f"times must rise, but {later:g} follows {earlier:g}. Give each step's end once, "
                "in order.",
                "times",
            )
    return tuple(times)
