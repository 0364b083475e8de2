"""The one way that numbers are written on every page."""

import math

from engine.models.parameters import Unit

MISSING = "—"
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float | None, digits: int = 4, unit: str = "", powers_below: int = -4) -> str:
    """`digits` significant digits, a true minus sign, and a power of ten only when far from 1."""
    if value is None or not math.isfinite(value):
        return MISSING
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = int(exponent)
    if value == 0:
        text = "0"
    elif powers_below <= power < 10:
        text = f"{value:,.{max(digits - 1 - power, 0)}f}"
    else:
        text = f"{mantissa}×10{str(power).translate(SUPERSCRIPTS)}"
    return typeset(text, unit)


def typeset(digits: str, unit: str) -> str:
    return f"{digits.replace('-', '−')}{'' if unit == '%' else ' '}{unit}".rstrip()


def percent(value: float | None, digits: int = 3) -> str:
    return number(None if value is None else 100 * value, digits, "%")


def basis_points(value: float | None, digits: int = 3) -> str:
    return number(None if value is None else 10_000 * value, digits, "bp")


def quantity(value: float, unit: Unit, digits: int = 4) -> str:
    return number(value * unit.scale, digits, unit.label)


def interval(low: float, high: float) -> str:
    """With enough digits to tell the ends apart."""
    if math.isnan(low) or math.isnan(high):
        return MISSING
    digits = next((n for n in range(3, 10) if number(low, n) != number(high, n)), 3)
    return f"{number(low, digits)} to {number(high, digits)}"


def with_unit(name: str, unit: Unit) -> str:
    """The heading of an axis or a column."""
    return f"{name} ({unit.label})" if unit.label else name


def probability(value: float) -> str:
    return "< 0.01%" if 0 < value < 1e-4 else percent(value, 2)


def maturity(years: float) -> str:
    """As `duration`, but in days where a quote is that short."""
    label = duration(years)
    return f"{365 * years:.0f} d" if 1 / 400 < years < 1 and label.endswith("y") else label


def duration(years: float) -> str:
    """A short label, in months where those are whole."""
    months = 12 * years
    if years < 1 and abs(months - round(months)) < 1e-9:
        return f"{round(months)} mo"
    return f"{years:.3g} y"
