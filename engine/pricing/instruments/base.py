"""What every instrument offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from engine.errors import InputError
from engine.models.base import Model
from engine.models.parameters import Quantity
from engine.pricing.instruments.cash_flows import SAME_DATE, CashFlows
from engine.pricing.instruments.exercise import (
    EUROPEAN,
    MOST_DATES,
    NO_EXERCISE,
    EuropeanOption,
    ExerciseDate,
)
from engine.pricing.terms import Declared


@dataclass(frozen=True)
class Instrument(Declared, ABC):
    """Its value is `notional` times that of its `cash_flows` and its `options`.

    With Bermudan exercise only one of the options can be used, as `exercise_dates` sets out.
    Engines read `exercise` to tell whether they can price it.
    """

    key: ClassVar[str]
    title: ClassVar[str]
    usage: ClassVar[str]
    exercise = NO_EXERCISE

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("start", "expiry"):
            if hasattr(self, name):
                self._require_before_maturity(name)

    def _require_before_maturity(self, name: str) -> None:
        if getattr(self, name) > self.end - SAME_DATE:
            raise InputError(
                f"The {name} is {getattr(self, name):g}, but must come before the maturity, "
                f"{self.end:g} years. Choose an earlier {name} or a later maturity.",
                name,
            )

    @property
    def end(self) -> float:
        return float(vars(self)["maturity"])

    @property
    def size(self) -> float:
        return float(vars(self)["notional"])

    def with_terms(self, **changes: float) -> Self:
        return replace(self, **changes)

    def struck(self, model: Model) -> Self:
        """With a blank strike or rate set at the money."""
        blanks = [name for name, value in self.values().items() if value is None]
        return replace(self, **dict.fromkeys(blanks, self.at_the_money(model))) if blanks else self

    def at_the_money(self, model: Model) -> float | None:
        return None

    def cash_flows(self) -> CashFlows:
        """What is paid come what may, or is worth the same."""
        return CashFlows(np.empty(0), np.empty(0))

    def options(self) -> list[EuropeanOption]:
        return [option for date in self.exercise_dates() for option in date.rights.values()]

    def exercise_dates(self) -> list[ExerciseDate]:
        return []

    def _require_few_dates(self, count: int) -> None:
        if count > MOST_DATES:
            raise InputError(
                f"{count:,} exercise dates are past the limit of {MOST_DATES}. Use fewer payments "
                "a year, or a shorter maturity.",
                "frequency",
            )

    @abstractmethod
    def figures(self, model: Model) -> list[Quantity]:
        """What is quoted beside the price."""

    def figures_at(self, model: Model, value: float) -> list[Quantity]:
        """`figures`, with any that need the price."""
        return self.figures(model)


@dataclass(frozen=True)
class Option(Instrument):
    """An instrument with a `strike` and an implied volatility."""

    exercise = EUROPEAN
    # What the normal volatility is that of, and the axis of its term structure.
    underlying: ClassVar[str]
    expiry_label: ClassVar[str] = "Expiry"
    expiry_note: ClassVar[str] = "The underlying keeps its length."

    @abstractmethod
    def at_the_money(self, model: Model) -> float: ...

    @property
    def level(self) -> float:
        """Its strike, once that is set."""
        return given(vars(self)["strike"])

    @property
    def direction(self) -> int:
        """1 if it gains when the underlying rises, and otherwise −1."""
        return 1 if vars(self)["kind"] in ("call", "cap", "payer") else -1

    @property
    def horizon(self) -> float:
        """Its place on the term structure."""
        return float(vars(self)["expiry"])

    def with_horizon(self, years: float) -> Self:
        return self.with_terms(expiry=years, maturity=years + self.end - self.horizon)


def given(rate: float | None) -> float:
    if rate is None:
        raise ValueError("set the instrument at the money first")
    return rate
