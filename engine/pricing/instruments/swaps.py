"""Swaps, and the options on their rates: caps, floors and swaptions."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from engine.models.base import Model
from engine.models.parameters import Quantity, Unit
from engine.pricing.instruments.base import Instrument, Option, given
from engine.pricing.instruments.cash_flows import CashFlows, schedule
from engine.pricing.instruments.common import EXPIRY, FREQUENCY, MATURITY, NOTIONAL, START, STRIKE
from engine.pricing.instruments.exercise import (
    BERMUDAN,
    EUROPEAN,
    HOLDER,
    EuropeanOption,
    ExerciseDate,
)
from engine.pricing.terms import Term, declare

SIDE = Term("payer", "Side", choices={"payer": "Pay fixed", "receiver": "Receive fixed"})

EXERCISE = Term(
    EUROPEAN,
    "Exercise",
    choices={EUROPEAN: "European", BERMUDAN: "Bermudan"},
    hint="A Bermudan may also be exercised on each later payment date.",
)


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
    """A cap or a floor, for `price`: an option on each period's simple rate.

    The rate is fixed at the period's start and paid at its end. A short period comes first.

    Parameters
    ----------
    kind : {"cap", "floor"}, default "cap"
        A cap pays what the rate exceeds the strike by, and a floor what it falls short by.
    strike : float, optional
        A simple rate a year, as a decimal. By default the par rate of the swap on the same dates.
    start : float, default 0.25
        The first fixing, in years from today. At 0 it is today's known rate.
    maturity : float, default 5
        The last payment, in years from today; at most 100.
    frequency : {1, 2, 4, 12}, default 4
        Periods a year. Dates are counted back from maturity.
    notional : float, default 1
        In money, as the price then is.

    Examples
    --------
    >>> import engine
    >>> cap = engine.Cap(strike=0.04, maturity=3, notional=1e6)
    >>> round(engine.price(engine.Vasicek(), cap).value)
    3783
    """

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
            swap = _swap(fixing, period, rate, pays_fixed=self.kind == "cap")
            caplets.append(EuropeanOption(fixing, swap, period))
        return caplets

    @property
    def horizon(self) -> float:
        return self.maturity

    def with_horizon(self, years: float) -> Self:
        return replace(self, maturity=years)


@dataclass(frozen=True, kw_only=True)
class Swap(OnSwapDates):
    """A swap of a fixed rate for the floating rate, for `price`.

    One curve both projects and discounts. Its figures are the par rate and the PV01.

    Parameters
    ----------
    kind : {"payer", "receiver"}, default "payer"
        Whether the holder pays the fixed rate or receives it.
    rate : float, optional
        The fixed rate a year, as a decimal. By default the par rate, at which the swap is worth 0.
    start : float, default 0
        When interest begins to accrue, in years from today.
    maturity : float, default 5
        The last payment, in years from today; at most 100.
    frequency : {1, 2, 4, 12}, default 1
        Fixed payments a year. Dates are counted back from maturity.
    notional : float, default 1
        In money, as the price then is.

    Examples
    --------
    >>> import engine
    >>> par = engine.price(engine.Vasicek(), engine.Swap(maturity=10)).instrument.rate
    >>> round(par, 5)
    0.03836
    """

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
    """The right to enter, at expiry, a swap that runs from then to maturity; for `price`.

    Parameters
    ----------
    kind : {"payer", "receiver"}, default "payer"
        Whether the holder would pay the fixed rate or receive it.
    strike : float, optional
        The fixed rate a year, as a decimal. By default the forward swap rate.
    expiry : float, default 1
        In years from today.
    maturity : float, default 5
        The swap's last payment, in years from today and not from expiry: "1y into 5y" is
        ``expiry=1, maturity=6``. At most 100.
    frequency : {1, 2, 4, 12}, default 1
        Fixed payments a year. Dates are counted back from maturity.
    notional : float, default 1
        In money, as the price then is.
    exercise : {"european", "bermudan"}, default "european"
        A Bermudan may be exercised at expiry or on any later payment date before maturity, into
        the swap that remains. It may have up to 600 such dates.

    Examples
    --------
    >>> import engine
    >>> result = engine.price(engine.Vasicek(), engine.Swaption(expiry=1, maturity=6))
    >>> round(result.value, 5), round(10_000 * result.normal_volatility, 1)
    (0.00542, 31.3)
    """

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
    exercise: str = declare(EXERCISE)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.exercise == BERMUDAN:
            self._require_few_dates(len(self._annuity().times))

    def exercise_dates(self) -> list[ExerciseDate]:
        whole, dates = self._annuity(), []
        later = whole.times[:-1].tolist() if self.exercise == BERMUDAN else []
        for i, time in enumerate([self.expiry, *later]):
            annuity = CashFlows(whole.times[i:], whole.amounts[i:])
            swap = _swap(time, annuity, given(self.strike), self.kind == "payer")
            dates.append(ExerciseDate(time, {HOLDER: EuropeanOption(time, swap, annuity)}))
        return dates
