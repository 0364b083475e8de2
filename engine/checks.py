"""Checks of single numbers and of rates' unit, and of the arithmetic that is done with them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.errors import InputError


def as_number(value: object) -> float | None:
    """None for what is no number, True and False included. A huge integer is infinite."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def not_allowed(name: str, value: object, rule: str) -> InputError:
    shown = value.item() if isinstance(value, np.generic) else value
    return InputError(f"{name} = {shown!r} is not allowed: it must be {rule}.", name)


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise not_allowed(name, value, f"a whole number of {least} or more")
    return int(value)


def number_within(name: str, value: object, low: float, high: float) -> float:
    if (number := as_number(value)) is None or not low <= number <= high:
        raise not_allowed(name, value, f"a number from {low:g} to {high:g}")
    return number


def positive_years(name: str, value: object) -> float:
    if (number := as_number(value)) is None or not 0 < number < math.inf:
        raise not_allowed(name, value, "a time in years, greater than 0")
    return number


def require_decimals(tau: Array, rates: Array, argument: str) -> None:
    """Refuses rates of 100% or more, which are percent given for decimals."""
    sizes = np.abs(np.nan_to_num(rates))
    if sizes.max() >= 1:
        rate, years = rates[sizes.argmax()], tau[sizes.argmax()]
        raise InputError(
            f"The rate at {years:.4g} years is {rate:.4g}, which would be {rate:.0%}. Prices need "
            "rates as decimals: if these are in percent, divide them by 100 and make the curve "
            "again.",
            argument,
        )


def require_decimal_curve(curve: Any) -> None:
    """The same of anything with `yields`, at its `tenors` if it has them."""
    tenors = getattr(curve, "tenors", ())
    tau = np.array(tenors if len(tenors) else (0.25, 1, 5, 10), dtype=float)
    require_decimals(tau, np.broadcast_to(curve.yields(tau), tau.shape), "curve")


@contextmanager
def unchecked_floats() -> Iterator[None]:
    """Arrays overflow in silence, for the caller to check. Python's floats cannot, so say why."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (OverflowError, ZeroDivisionError) as error:
        raise InputError(
            "A parameter is too large or too near zero to compute with. Check the volatilities "
            "and speeds, which are decimals."
        ) from error
