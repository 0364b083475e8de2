"""Zero-coupon and coupon bonds, callable or puttable, and European options on bonds."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Array
from engine.errors import InputError
from engine.models.base import Model
from engine.models.parameters import Domain, Quantity, Unit
from engine.pricing.instruments.base import Instrument, Option, given
from engine.pricing.instruments.cash_flows import SAME_DATE, CashFlows, schedule
from engine.pricing.instruments.common import EXPIRY, FREQUENCY, MATURITY, NOTIONAL, RATES, STRIKE
from engine.pricing.instruments.exercise import (
    BERMUDAN,
    HOLDER,
    ISSUER,
    EuropeanOption,
    ExerciseDate,
)
from engine.pricing.terms import FROM_TODAY, Term, declare

COUPON = Term(0.0, "Coupon", Unit.RATE, RATES, hint="A year. 0 makes a zero-coupon bond.")
CALL_FROM: Term[float | None] = Term(
    None,
    "Callable from",
    Unit.YEARS,
    FROM_TODAY,
    blank="never",
    hint="The issuer may repay on any coupon date from then.",
)
PUT_FROM = replace(
    CALL_FROM, label="Puttable from", hint="The holder may ask for repayment likewise."
)
REPAYMENT = Domain(0, 10, "above 0 and at most 10, for a notional of 1: par is 1", True)
CALL_PRICE = Term(1.0, "Call price", Unit.RATE, REPAYMENT, hint="As a share of the notional.")
RIGHTS = {ISSUER: "call", HOLDER: "put"}


def _bond(after: float, maturity: float, coupon: float, frequency: int) -> CashFlows:
    times = schedule(after, maturity, frequency) if coupon else np.array([maturity])
    return CashFlows(times, coupon / frequency + (times == maturity))


def _option(expiry: float, bond: CashFlows, strike: float, is_call: bool) -> EuropeanOption:
    amounts = (1 if is_call else -1) * np.append(-strike, bond.amounts)
    cash = CashFlows(np.array([expiry]), np.ones(1))
    return EuropeanOption(expiry, CashFlows(np.append(expiry, bond.times), amounts), cash)


@dataclass(frozen=True, kw_only=True)
class Bond(Instrument):
    """A zero-coupon or fixed-coupon bond, perhaps callable or puttable; for `price`.

    Every coupon is paid in full, so the price includes accrued interest. Its figures are the
    continuously compounded yield, duration and convexity, and between coupon dates the accrued
    interest and the clean price. With a call or a put they are the yields at its price, the
    price without those rights and, on a grid, the effective duration and convexity.

    Parameters
    ----------
    maturity : float, default 5
        The last payment, in years from today; at most 100.
    coupon : float, default 0
        A year, as a decimal of the notional: 0.04 for 4%.
    frequency : {1, 2, 4, 12}, default 1
        Coupons a year. Dates are counted back from maturity.
    notional : float, default 1
        In money, as the price then is.
    call_from, put_from : float, optional
        In years from today. The issuer may call the bond, or the holder put it, on each coupon
        date from then to the one before maturity, once that date's coupon is paid. Both may be
        given. A zero-coupon bond has such dates at its `frequency`.
    call_price, put_price : float, default 1
        What is then repaid, for a notional of 1. A put's may not be above a call's.

    Examples
    --------
    >>> import engine
    >>> bond = engine.Bond(maturity=10, coupon=0.04, frequency=2, notional=100)
    >>> round(engine.price(engine.Vasicek(), bond).value, 2)
    101.66
    """

    key = "bond"
    title = "Bond"
    usage = "Pays its coupons in full and the notional at maturity. The price includes accrual."

    maturity: float = declare(MATURITY)
    coupon: float = declare(COUPON)
    frequency: int = declare(FREQUENCY)
    notional: float = declare(NOTIONAL)
    call_from: float | None = declare(CALL_FROM)
    call_price: float = declare(CALL_PRICE)
    put_from: float | None = declare(PUT_FROM)
    put_price: float = declare(replace(CALL_PRICE, label="Put price"))

    def __post_init__(self) -> None:
        super().__post_init__()
        for right in RIGHTS.values():
            self._check(right)
        if self.call_from is not None and self.put_from is not None:
            self._require_put_below_call()

    def _check(self, right: str) -> None:
        name, price = f"{right}_from", getattr(self, f"{right}_price")
        if (first := getattr(self, name)) is None:
            if price != 1:
                message = (
                    f"The bond has a {right} price but no {right} date. Give the first one too."
                )
                raise InputError(message, name)
            return
        if not len(dates := self._dates(right)):
            last = self.maturity - 1 / self.frequency
            latest = f"Use {last:.8g} or less, or" if last > -SAME_DATE else "Use"
            raise InputError(
                f"The first {right} is at {first:g} years, but no coupon date lies from then until "
                f"before the maturity, {self.maturity:g} years. {latest} a later maturity.",
                name,
            )
        self._require_few_dates(len(dates))
        object.__setattr__(self, "exercise", BERMUDAN)

    def _require_put_below_call(self) -> None:
        if self.put_price > self.call_price:
            raise InputError(
                "put_price is above call_price, so both sides could want to exercise at once. "
                "Lower it, or raise call_price.",
                "put_price",
            )

    def _dates(self, right: str) -> Array:
        """The coupon dates on which the bond can be called, or put. Today may be one."""
        if (first := getattr(self, f"{right}_from")) is None:
            return np.empty(0)
        dates = schedule(-1.0, self.maturity, self.frequency)[:-1]
        return np.asarray(np.maximum(dates[dates > first - SAME_DATE], 0))

    def cash_flows(self) -> CashFlows:
        return _bond(0.0, self.maturity, self.coupon, self.frequency)

    def exercise_dates(self) -> list[ExerciseDate]:
        rights: dict[float, dict[int, EuropeanOption]] = {}
        for side, right in RIGHTS.items():
            for time in self._dates(right).tolist():
                rest = _bond(time, self.maturity, self.coupon, self.frequency)
                option = _option(time, rest, getattr(self, f"{right}_price"), side == ISSUER)
                rights.setdefault(time, {})[side] = option
        return [ExerciseDate(time, rights[time]) for time in sorted(rights)]

    def figures(self, model: Model) -> list[Quantity]:
        flows = self.cash_flows()
        times, value = flows.times, flows.value(model)
        if self.exercise == BERMUDAN:
            return [Quantity("Straight price", "without the call or put", self.notional * value)]
        figures = []
        if value > 0:  # negative coupons can outweigh the notional, and then no yield is unique
            rate = _flat_yield(flows, value)
            shares = flows.amounts * np.exp(-rate * times) / value
            figures += [
                Quantity("Yield", "to maturity, continuously compounded", rate, Unit.RATE),
                Quantity("Duration", "−P′/P in that yield", float(shares @ times), Unit.YEARS),
                Quantity("Convexity", "P″/P in that yield, in years²", float(shares @ times**2)),
            ]
        return figures + self._accrual(self.notional * value)

    def figures_at(self, model: Model, value: float) -> list[Quantity]:
        if self.exercise != BERMUDAN:
            return self.figures(model)
        yields = self._yields(value / self.notional) if value > 0 else []
        return [*yields, *self.figures(model), *self._accrual(value)]

    def _yields(self, value: float) -> list[Quantity]:
        flows, how = self.cash_flows(), "at this price, continuously compounded"
        held = _flat_yield(flows, value)
        yields = [Quantity("Yield to maturity", f"if never called or put, {how}", held, Unit.RATE)]
        called = []
        for time in (t for t in self._dates("call").tolist() if t > SAME_DATE):
            paid = flows.times < time + SAME_DATE
            amounts = np.append(flows.amounts[paid], self.call_price)
            called.append(
                _flat_yield(CashFlows(np.append(flows.times[paid], time), amounts), value)
            )
        if called:
            meaning = f"the lowest to any later call date or to maturity, {how}"
            yields.append(Quantity("Yield to worst", meaning, min(held, *called), Unit.RATE))
        return yields

    def _accrual(self, value: float) -> list[Quantity]:
        elapsed = 1 / self.frequency - float(self.cash_flows().times[0])
        if not (self.coupon and elapsed > SAME_DATE):
            return []
        accrued = self.notional * self.coupon * elapsed
        return [
            Quantity("Accrued", "interest since the last coupon", accrued),
            Quantity("Clean price", "less accrued interest", value - accrued),
        ]


def _flat_yield(flows: CashFlows, value: float) -> float:
    def excess(rate: float) -> float:
        return float(flows.amounts @ np.exp(-rate * flows.times) - value)

    reach = 0.01
    while excess(-reach) < 0 or excess(reach) > 0:
        reach *= 1.5
    return float(brentq(excess, -reach, reach, xtol=1e-15))


@dataclass(frozen=True, kw_only=True)
class BondOption(Option):
    """A European option on the payments that a bond makes after the option's expiry, for `price`.

    Parameters
    ----------
    kind : {"call", "put"}, default "call"
        The right to buy the bond, or to sell it.
    strike : float, optional
        The cash price for a notional of 1, such as 0.85. By default the bond's forward price.
    expiry : float, default 1
        In years from today. A coupon due then stays with the seller.
    maturity : float, default 5
        The bond's last payment, in years from today; at most 100.
    coupon : float, default 0
        The bond's, a year, as a decimal of the notional.
    frequency : {1, 2, 4, 12}, default 1
        Coupons a year. Dates are counted back from maturity.
    notional : float, default 1
        In money, as the price then is.

    Examples
    --------
    >>> import engine
    >>> put = engine.BondOption(kind="put", strike=1.0, expiry=2, maturity=7, coupon=0.04)
    >>> round(engine.price(engine.Vasicek(), put).value, 5)
    0.00459
    """

    key = "bond-option"
    title = "Bond option"
    usage = "The right to buy or sell, at expiry, the payments that a bond makes after it."
    underlying = "the bond's forward price"

    kind: str = declare(Term("call", "Kind", choices={"call": "Call", "put": "Put"}))
    strike: float | None = declare(
        replace(
            STRIKE,
            domain=Domain(-1e6, 1e6, "a price for a notional of 1, within ±1e6"),
            hint="The cash price, as a share of the notional.",
        )
    )
    expiry: float = declare(EXPIRY)
    maturity: float = declare(MATURITY)
    coupon: float = declare(COUPON)
    frequency: int = declare(FREQUENCY)
    notional: float = declare(NOTIONAL)

    def _require_before_maturity(self, name: str) -> None:
        if self.expiry != self.maturity:  # then it is an option on the last payment
            super()._require_before_maturity(name)

    def _bond(self) -> CashFlows:
        return _bond(self.expiry, self.maturity, self.coupon, self.frequency)

    def at_the_money(self, model: Model) -> float:
        return self._bond().value(model) / model.discount(self.expiry)

    def options(self) -> list[EuropeanOption]:
        return [_option(self.expiry, self._bond(), given(self.strike), self.kind == "call")]

    def figures(self, model: Model) -> list[Quantity]:
        forward = self.at_the_money(model)
        return [Quantity("Forward price", "as a share of the notional", forward, Unit.RATE)]
