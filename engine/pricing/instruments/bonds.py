"""Zero-coupon and coupon bonds, and European options on them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from engine.models.base import Model
from engine.models.parameters import Domain, Quantity, Unit
from engine.pricing.instruments.base import Instrument, Option, given
from engine.pricing.instruments.cash_flows import SAME_DATE, CashFlows, schedule
from engine.pricing.instruments.common import EXPIRY, FREQUENCY, MATURITY, NOTIONAL, RATES, STRIKE
from engine.pricing.instruments.exercise import EuropeanOption
from engine.pricing.terms import Term, declare

COUPON = Term(0.0, "Coupon", Unit.RATE, RATES, hint="A year. 0 makes a zero-coupon bond.")


def _bond(after: float, maturity: float, coupon: float, frequency: int) -> CashFlows:
    times = schedule(after, maturity, frequency) if coupon else np.array([maturity])
    return CashFlows(times, coupon / frequency + (times == maturity))


@dataclass(frozen=True, kw_only=True)
class Bond(Instrument):
    """A zero-coupon or fixed-coupon bond, for `price`.

    Every coupon is paid in full, so the price includes accrued interest. Its figures are the
    continuously compounded yield, duration and convexity, and between coupon dates the accrued
    interest and the clean price.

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

    def cash_flows(self) -> CashFlows:
        return _bond(0.0, self.maturity, self.coupon, self.frequency)

    def figures(self, model: Model) -> list[Quantity]:
        flows = self.cash_flows()
        times, value = flows.times, flows.value(model)
        figures = []
        if value > 0:  # negative coupons can outweigh the notional, and then no yield is unique
            rate = _flat_yield(flows, value)
            shares = flows.amounts * np.exp(-rate * times) / value
            figures += [
                Quantity("Yield", "to maturity, continuously compounded", rate, Unit.RATE),
                Quantity("Duration", "−P′/P in that yield", float(shares @ times), Unit.YEARS),
                Quantity("Convexity", "P″/P in that yield, in years²", float(shares @ times**2)),
            ]
        if self.coupon and (elapsed := 1 / self.frequency - float(times[0])) > SAME_DATE:
            accrued = self.notional * self.coupon * elapsed
            figures += [
                Quantity("Accrued", "interest since the last coupon", accrued),
                Quantity("Clean price", "less accrued interest", self.notional * value - accrued),
            ]
        return figures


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
        bond, sign = self._bond(), 1 if self.kind == "call" else -1
        amounts = sign * np.append(-given(self.strike), bond.amounts)
        flows = CashFlows(np.append(self.expiry, bond.times), amounts)
        cash = CashFlows(np.array([self.expiry]), np.ones(1))
        return [EuropeanOption(self.expiry, flows, cash)]

    def figures(self, model: Model) -> list[Quantity]:
        forward = self.at_the_money(model)
        return [Quantity("Forward price", "as a share of the notional", forward, Unit.RATE)]
