"""The declaration of an input. A page's form, its URL keys and its messages derive from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from numbers import Real
from typing import Generic, TypeVar, cast

import numpy as np

from engine.checks import as_number, not_allowed
from engine.errors import InputError
from engine.models.parameters import ANY, Domain, Unit

LONGEST = 100
FROM_TODAY = Domain(0, LONGEST, f"from 0 to {LONGEST} years")
AFTER_TODAY = Domain(1e-6, LONGEST, f"later than today and at most {LONGEST} years")

Value = TypeVar("Value", covariant=True)


@dataclass(frozen=True)
class Term(Generic[Value]):
    """A number in `domain`, one of `choices` (value: label), or several numbers if the default is.

    `blank` says what None stands for, where None is allowed. A whole default asks for whole
    numbers, and a bool for True or False.
    """

    default: Value
    label: str
    unit: Unit = Unit.PLAIN
    domain: Domain = ANY
    choices: Mapping[str, str] | Mapping[int, str] | None = None
    blank: str = ""
    hint: str = ""
    name: str = ""

    def checked(self, value: object) -> object:
        if value is None and self.blank:
            return None
        if self.choices:
            return self._chosen(value, list(self.choices))
        if isinstance(self.default, bool):
            if not isinstance(value, bool | np.bool_):
                raise not_allowed(self.name, value, "True or False")
            return bool(value)
        if isinstance(self.default, tuple):
            several = np.iterable(value) and not isinstance(value, str)
            return tuple(map(self._number, cast(Iterable[object], value) if several else [value]))
        return self._number(value)

    def _chosen(self, value: object, choices: list[object]) -> object:
        if isinstance(value, str | Real) and not isinstance(value, bool) and value in choices:
            return choices[choices.index(value)]
        names = [str(choice) for choice in choices]
        message = f"{self.name} = {value!r} is not known. Choose one of: {', '.join(names)}."
        raise InputError(message, self.name, names)

    def _number(self, value: object) -> float:
        whole = isinstance(self.default, int)
        if (number := as_number(value)) is None:
            shown, rule = repr(value), "a number"
        elif number not in self.domain or (whole and not number.is_integer()):
            shown, rule = f"{number:.12g}", self.domain.rule
        else:
            return int(number) if whole else number
        raise InputError(f"{self.name} = {shown} is not allowed: it must be {rule}.", self.name)


def declare(term: Term[Value]) -> Value:
    """The dataclass field for a term."""
    return field(default=term.default, metadata={"term": term})


def count_between(least: int, most: int) -> Domain:
    return Domain(least, most, f"a whole number from {least:,} to {most:,}")


@dataclass(frozen=True)
class Declared:
    """A frozen dataclass that checks those of its fields that are terms."""

    def __post_init__(self) -> None:
        for term in self.terms():
            object.__setattr__(self, term.name, term.checked(getattr(self, term.name)))

    @classmethod
    @cache
    def terms(cls) -> tuple[Term[object], ...]:
        declared = (each for each in fields(cls) if "term" in each.metadata)
        return tuple(replace(each.metadata["term"], name=each.name) for each in declared)

    def values(self) -> dict[str, object]:
        return {term.name: getattr(self, term.name) for term in self.terms()}


SEED = Term(1, "Seed", domain=Domain(0, 2**53 - 1, "a whole number from 0 to 2^53 − 1"))
