"""The keywords of `read_rates`, checked once."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any

from engine.data.tenors import tenor_years
from engine.data.words import quoted
from engine.errors import InputError, require_choice

YEARLY_UNITS, PER_DAY = ("percent", "decimal", "bp"), "percent-per-day"
CHOICES = {
    "unit": (*YEARLY_UNITS, PER_DAY),
    "date_order": ("day-first", "month-first", "year-first"),
    "decimal": (".", ",", "lost"),
    "separator": ("semicolon", "tab", "bar", "comma", "spaces"),
    "layout": ("dates-down", "dates-across", "undated"),
    "duplicates": ("first", "last", "mean"),
    "zeros": ("keep", "drop"),
    "convention": (
        "auto",
        "continuous",
        "simple-act360",
        "simple-act365",
        "discount-act360",
        "annual",
        "semi-annual",
        "par",
        "par-annual",
        "discount-factor",
    ),
}
STEPS = ("1/252", "1/365", "1/52", "1/12", "1/4", "1")
ALL_SHEETS = "*"

Pairs = Mapping[str, str | None] | Iterable[str]


class UndecidedError(InputError):
    """The file reads equally well either way, so the files that came with it may decide."""


@dataclass(frozen=True)
class Options:
    """None, or an empty mapping, leaves the matter to the reader."""

    unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    separator: str | None = None
    layout: str | None = None
    duplicates: str | None = None
    zeros: str | None = None
    convention: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    date_column: str | None = None
    dt: float | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] = field(default_factory=dict)
    exact_columns: frozenset[str] = frozenset()  # names that stand for no other spelling

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), choices)
        if self.unit == PER_DAY and self.convention not in (None, "auto", "continuous"):
            raise InputError(
                "Rates per day are compounded to continuous yearly rates, so the convention "
                f"{quoted(self.convention)} would convert them twice. Leave the convention out.",
                "convention",
            )
        for name, tenor in self.columns.items():
            if tenor and math.isnan(tenor_years(tenor)):
                raise InputError(
                    f"{quoted(tenor)}, given for the column {quoted(name)}, is not a tenor. "
                    "Write it like ON, 1W, 3M or 10Y.",
                    "columns",
                )

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        """From a reader's arguments, as the user gave them."""
        given = {
            f.name: arguments[f.name] for f in fields(cls) if arguments.get(f.name) is not None
        }
        given |= {name: str(given[name]) for name in ("sheet", "date_column") if name in given}
        given |= {name: as_pairs(given.get(name), name) for name in ("columns", "where")}
        given["dt"] = as_step(given.get("dt"))
        return cls(**given)

    def adding(self, keywords: Mapping[str, str]) -> "Options":
        """With these keywords, each written as one of a refusal's choices."""
        changes: dict[str, Any] = dict(keywords)
        if name := keywords.get("columns"):
            changes["columns"] = {name: self.columns.get(name, "")}
        if "where" in keywords:
            changes["where"] = {**self.where, **as_pairs(keywords["where"], "where")}
        if "dt" in keywords:
            changes["dt"] = as_step(keywords["dt"])
        return replace(self, **changes)


def as_pairs(value: Pairs | None, argument: str) -> dict[str, str]:
    """A mapping, from a mapping or from items written 'name' or 'name=value'."""
    if isinstance(value, Mapping):
        return {str(name): "" if item is None else str(item) for name, item in value.items()}
    if value is None or isinstance(value, str):
        value = [value] if value else []
    if isinstance(value, bytes) or not isinstance(value, Iterable):
        raise InputError(f"{argument} must be a mapping or a list of 'name=value'.", argument)
    items = map(str, value)
    return {name: setting for name, _, setting in (item.partition("=") for item in items)}


def as_step(dt: float | str | None) -> float | None:
    if dt is None or (isinstance(dt, str) and not dt):
        return None
    try:
        step = float(Fraction(dt)) if isinstance(dt, str) and "/" in dt else float(dt)
    except (ValueError, TypeError, ArithmeticError):
        step = math.nan
    if not 0 < step < math.inf:
        raise InputError(
            f"The time step dt must be a positive number of years, such as 1/252, "
            f"not {quoted(dt)}.",
            "dt",
            STEPS,
        )
    return step
