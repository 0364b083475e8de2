"""The models that option quotes calibrate: their unknowns, their starts and their formula."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import product
from typing import ClassVar

import numpy as np

from engine.arrays import Array
from engine.data.volatilities.quotes import period
from engine.errors import InputError
from engine.models.base import Model
from engine.models.cir import CIR
from engine.models.hull_white import HullWhite
from engine.models.shifted import Curve, Shifted
from engine.models.two_factor_vasicek import TwoFactorVasicek
from engine.models.vasicek import Vasicek
from engine.options import formulas
from engine.options.book import Book

MOST_STEPS = 120


@dataclass(frozen=True)
class Unknown:
    """A number to fit, which belongs to the model's argument `name`.

    It is searched for as (value / scale) ** power, or as the logarithm at power 0. A change of
    `scale`, or of its own size if that is more, is a large one.
    """

    name: str
    symbol: str
    low: float
    high: float
    scale: float
    power: int = 1

    @property
    def is_volatility(self) -> bool:
        return self.name.startswith("sigma")


def _speed(name: str, symbol: str) -> Unknown:
    return Unknown(name, symbol, -0.3, 10.0, 0.05)


def _volatility(name: str, symbol: str, power: int = 1) -> Unknown:
    return Unknown(name, symbol, 1e-6, 0.5, 0.002, power)


class Family(ABC):
    title: ClassVar[str]
    # How many of the best starts get a rough search, and how many of those an exact one.
    searches: ClassVar[tuple[int, int]] = (2, 1)
    unknowns: tuple[Unknown, ...]

    def __init__(self, book: Book) -> None:
        self.book = book

    @abstractmethod
    def starts(self) -> list[tuple[float, ...]]:
        """Points that cover the possible shapes. The search scales their volatilities."""

    @abstractmethod
    def volatilities(self, values: Array, rough: bool = False) -> Array: ...

    @abstractmethod
    def model(self, values: Array, curve: Curve) -> Model: ...

    def normal_form(self, values: Array) -> Array:
        return values

    def mirrored(self, starts: list[tuple[float, ...]]) -> list[tuple[float, ...]]:
        """The same points with the factors exchanged, if there are two."""
        return []

    def look_alikes(self, values: Array) -> list[Array]:
        """Other points that the rough formula cannot tell from this one."""
        return []

    def model_notes(self, model: Model) -> list[str]:
        return []


class ConstantFamily(Family):
    title = "Hull–White, constant σ"
    unknowns: tuple[Unknown, ...] = (_speed("kappa", "κ"), _volatility("sigma", "σ"))
    times: Array = np.empty(0)

    def starts(self) -> list[tuple[float, ...]]:
        steps = len(self.times) + 1
        return [(kappa, *[0.01] * steps) for kappa in (-0.1, -0.03, 0.01, 0.05, 0.15, 0.5, 2)]

    def volatilities(self, values: Array, rough: bool = False) -> Array:
        return formulas.one_factor(self.book, values[0], values[1:], self.times, rough)

    def model(self, values: Array, curve: Curve) -> Model:
        kappa, sigma = values.tolist()
        return Shifted(Vasicek(kappa=kappa, theta=0.0, sigma=sigma, r0=0.0), curve)


class SteppedFamily(ConstantFamily):
    title = "Hull–White, stepped σ"
    searches = (4, 1)

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.expiries = np.unique(book.last_expiries.round(9))
        if len(self.expiries) > MOST_STEPS:
            raise InputError(
                f"The quotes have {len(self.expiries)} expiries, and σ may have {MOST_STEPS} "
                "steps at most. Select fewer.",
                "quotes",
            )
        self.times = self.expiries[:-1]
        # As variances, so that a step can reach 0 and leave it again.
        steps = [_volatility("sigma", f"σ to {period(end)}", power=2) for end in self.expiries]
        self.unknowns = (_speed("kappa", "κ"), *steps)

    def model(self, values: Array, curve: Curve) -> Model:
        kappa, *sigmas = values.tolist()
        return HullWhite(curve, kappa=kappa, sigma=sigmas, times=self.times.tolist())


class TwoFactorFamily(Family):
    title = "G2++"
    searches = (8, 2)
    unknowns = (
        _speed("kappa1", "κ₁"),
        _volatility("sigma1", "σ₁"),
        _speed("kappa2", "κ₂"),
        _volatility("sigma2", "σ₂"),
        Unknown("rho", "ρ", -1.0, 1.0, 0.5),
    )

    def starts(self) -> list[tuple[float, ...]]:
        shapes = product(
            (-0.02, 0.03, 0.15), (0.08, 0.3, 1.0, 4.0), (0.005, 0.015), (-0.9, -0.5, 0.3)
        )
        return [(slow, 0.01, fast, sigma, rho) for slow, fast, sigma, rho in shapes if slow < fast]

    def volatilities(self, values: Array, rough: bool = False) -> Array:
        return formulas.two_factors(self.book, values[0:4:2], values[1:4:2], values[4], rough)

    def model(self, values: Array, curve: Curve) -> Model:
        named = {u.name: value for u, value in zip(self.unknowns, values.tolist(), strict=True)}
        return Shifted(TwoFactorVasicek(theta1=0.0, r1=0.0, r2=0.0, **named), curve)

    def normal_form(self, values: Array) -> Array:
        """The slower factor comes first."""
        return values[[2, 3, 0, 1, 4]] if values[0] > values[2] else values

    def mirrored(self, starts: list[tuple[float, ...]]) -> list[tuple[float, ...]]:
        return [(*start[2:4], *start[:2], start[4]) for start in starts]


class SquareRootFamily(Family):
    title = "CIR++"
    searches = (4, 1)
    unknowns = (
        Unknown("kappa", "κ", 1e-4, 10.0, 0.05, 0),
        Unknown("theta", "θ", 1e-4, 0.5, 0.01, 0),
        Unknown("sigma", "σ", 2e-3, 1.0, 0.01, 0),
        Unknown("r0", "r₀", 1e-4, 0.5, 0.01, 0),
    )

    def starts(self) -> list[tuple[float, ...]]:
        return list(product((0.01, 0.08, 0.5), (0.01, 0.04, 0.15), (0.05,), (0.01, 0.04, 0.15)))

    def volatilities(self, values: Array, rough: bool = False) -> Array:
        kappa, theta, sigma, r0 = values.tolist()
        return formulas.square_root(self.book, kappa, theta, sigma, r0, rough)

    def model(self, values: Array, curve: Curve) -> Model:
        kappa, theta, sigma, r0 = values.tolist()
        return Shifted(CIR(kappa=kappa, theta=theta, sigma=sigma, r0=r0), curve)

    def look_alikes(self, values: Array) -> list[Array]:
        """Only σ²θ and σ²r₀ set the variance. The factor's level sets the skew."""
        level = max(values[1], values[3])
        return [values * (new / level) ** np.array([0, 1, -0.5, 1]) for new in (0.01, 0.04, 0.15)]

    def model_notes(self, model: Model) -> list[str]:
        """Feller's condition, and where the shift puts the rate's floor."""
        return model.notes()


FAMILIES: dict[type[Model], type[Family]] = {
    Vasicek: ConstantFamily,
    HullWhite: SteppedFamily,
    TwoFactorVasicek: TwoFactorFamily,
    CIR: SquareRootFamily,
}
