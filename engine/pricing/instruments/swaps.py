"""Swaps, and the options on their rates: caps, floors and European swaptions."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from engine.models.base import Model
from engine.models.parameters import Quantity, Unit
from engine.pricing.instruments.base import (
    EXPIRY,
    FREQUENCY,
    MATURITY,
    NOTIONAL,
    START,
    STRIKE,
    Instrument,
    Option,
    given,
)
from engine.pricing.instruments.cash_flows import CashFlows, schedule
from engine.pricing.instruments.exercise import EuropeanOption
from engine.pricing.terms import Term, declare

SIDE = Term("payer", "Side", choices={"payer": "Pay fixed", "receiver": "Receive fixed"})


def _swap(start: float, annuity: CashFlows, rate: float, pays_fixed: bool) -> CashFlows:
    """The floating leg is worth the notional at its start less the notional at its end."""
    amounts = np.append(1.0, -rate * annuity.amounts)
    amounts[-1] -= 1
    return CashFlows(np.append(start, annuity.times), amounts if pays_fixed else -amounts)


@dataclass(frozen=True)
class OnSwapDates(Instrument):
    """Has periods at its `frequency`, from the field named by `begins` to maturity."""

    begins: ClassVar[str] = "start"

    def _annuity(self) -> CashFlows:
        start = getattr(self, self.begins)
        ends = schedule(start, self.end, vars(self)["frequency"])
        return CashFlows(ends, np.diff(ends, prepend=start))

    def at_the_money(self, model: Model) -> float:
        annuity = self._annuity()
        floating = _swap(getattr(self, self.begins), annuity, 0.0, pays_fixed=True)
        return floating.value(model) / annuity.value(model)

    def figures(self, model: Model) -> list[Quantity]:
        basis_point = 1e-4 * self.size * self._annuity().value(model)
        return [
            Quantity("Par rate", "makes the swap worth 0", self.at_the_money(model), Unit.RATE),
            Quantity("PV01", "value of one basis point on the fixed leg", basis_point),
        ]


@dataclass(frozen=True, kw_only=True)
class Cap(OnSwapDates, Option):
    key = "cap"
    title = "Cap or floor"
    usage = "An option on each period's simple rate, fixed at its start and paid at its end."
    underlying = "the forward rates, one volatility for all periods"
    expiry_label = "Maturity"
    expiry_note = "The start is held, and periods are added."

    kind: str = declare(Term("cap", "Kind", choices={"cap": "Cap", "floor": "Floor"}))
    strike: float | None = declare(STRIKE)
    start: float = declare(
        replace(START, default=0.25, hint="The first fixing. At 0 it is today's known rate.")
    )
    maturity: float = declare(MATURITY)
    frequency: int = declare(replace(FREQUENCY, default=4))
    notional: float = declare(NOTIONAL)

    def options(self) -> list[EuropeanOption]:
        whole, rate, caplets = self._annuity(), given(self.strike), []
        for i, fixing in enumerate([self.start, *whole.times[:-1].tolist()]):
            period = CashFlows(whole.times[i : i + 1], whole.amounts[i : i + 1])
            caplets.append(
                EuropeanOption(fixing, _swap(fixing, period, rate, self.kind == "cap"), period)
            )
        return caplets

    @property
    def horizon(self) -> float:
        return self.maturity

    def with_horizon(self, years: float) -> Self:
        return replace(self, maturity=years)


@dataclass(frozen=True, kw_only=True)
class Swap(OnSwapDates):
    key = "swap"
    title = "Swap"
    usage = "Exchanges a fixed rate for the floating rate, from its start to its maturity."

    kind: str = declare(SIDE)
    rate: float | None = declare(replace(STRIKE, label="Fixed rate", blank="the par rate"))
    start: float = declare(START)
    maturity: float = declare(MATURITY)
    frequency: int = declare(FREQUENCY)
    notional: float = declare(NOTIONAL)

    def cash_flows(self) -> CashFlows:
        return _swap(self.start, self._annuity(), given(self.rate), self.kind == "payer")


@dataclass(frozen=True, kw_only=True)
class Swaption(OnSwapDates, Option):
    key = "swaption"
    title = "Swaption"
    usage = "The right to enter, at expiry, a swap that runs from then to maturity."
    underlying = "the forward swap rate"
    begins = "expiry"

    kind: str = declare(SIDE)
    strike: float | None = declare(STRIKE)
    expiry: float = declare(EXPIRY)
    maturity: float = declare(MATURITY)
    frequency: int = declare(FREQUENCY)
    notional: float = declare(NOTIONAL)

    def options(self) -> list[EuropeanOption]:
        annuity = self._annuity()
        swap = _swap(self.expiry, annuity, given(self.strike), self.kind == "payer")
        return [EuropeanOption(self.expiry, swap, annuity)]
