"""Checks of single numbers, and of the arithmetic that is done with them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral, Real

import numpy as np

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
