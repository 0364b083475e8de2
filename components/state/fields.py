"""The state that all pages share, which is the URL's query, and typed fields that read it."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import parse_qsl

import pandas as pd

from engine import InputError
from engine.data.words import quoted

State = Mapping[str, str]

MOST_KEYS = 300
LONGEST_VALUE = 4000
THOUSANDS = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?")
NOTHING = "none"  # a list with nothing ticked, as opposed to one left at its default


def state_of(raw: object) -> dict[str, str]:
    """A query string or a callback's dictionary, cut down to bounded text."""
    pairs = dict(parse_qsl(raw.lstrip("?"))) if isinstance(raw, str) else raw
    if not isinstance(pairs, dict):
        return {}
    kept = list(pairs.items())[:MOST_KEYS]
    return {_text(key): _text(value) for key, value in kept if value not in (None, "")}


def _text(value: object) -> str:
    return str(value)[:LONGEST_VALUE].encode(errors="replace").decode()


def subset(state: State, keys: Iterable[str]) -> dict[str, str]:
    """The entries under `keys`. A key such as `hold` also covers `hold.kappa`."""
    wanted = set(keys)
    return {k: v for k, v in sorted(state.items()) if k in wanted or k.split(".")[0] in wanted}


@contextmanager
def under_keys(**keys: str) -> Iterator[None]:
    """An engine's complaint about one of these arguments goes to the control of its key."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error), keys.get(error.argument or "", error.argument)) from None


def parse_number(text: str, key: str, label: str, grouped: bool = False) -> float:
    """A decimal with a point or a comma, or a fraction such as 1/252.

    `grouped` is for counts and amounts, where 100,000 is not the decimal 100.000.
    """
    if grouped and THOUSANDS.fullmatch(text):
        text = re.sub("[, ]", "", text)
    top, _, bottom = text.replace(",", ".").replace("−", "-").partition("/")
    try:
        value = float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{label} is {quoted(text)}, which is not a number.", key)
    return value


@dataclass(frozen=True)
class Field:
    """A URL key with its label. Reading a bad value raises an InputError that names the key."""

    key: str
    label: str


@dataclass(frozen=True)
class Number(Field):
    """Held in the URL as it is typed, in `unit`."""

    default: float
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    whole: bool = False

    def read(self, state: State) -> float:
        value = self.given(state)
        return self.default if value is None else value

    def count(self, state: State) -> int:
        return round(self.read(state))

    def given(self, state: State) -> float | None:
        """None where the state is silent, for a field whose default depends on other things."""
        if self.key not in state:
            return None
        value = parse_number(state[self.key], self.key, self.label, grouped=self.whole)
        if not self.low <= value <= self.high or (self.whole and not value.is_integer()):
            kind = "a whole number" if self.whole else "a number"
            raise InputError(
                f"{self.label} is {value:,.10g}, but must be {kind} from {self.low:,.10g} to "
                f"{self.high:,.10g} {self.unit}".rstrip()
                + ".",
                self.key,
            )
        return value


@dataclass(frozen=True)
class Choice(Field):
    """One of `options` (value to label). The first is the default unless another is named."""

    options: Mapping[str, str]
    default: str | None = None

    def read(self, state: State) -> str:
        return self.checked(state[self.key]) if self.key in state else self.fallback

    @property
    def fallback(self) -> str:
        return next(iter(self.options)) if self.default is None else self.default

    def checked(self, value: str) -> str:
        if value not in self.options:
            raise InputError(
                f"{self.label} is {quoted(value)}, but must be one of: {', '.join(self.options)}.",
                self.key,
            )
        return value


@dataclass(frozen=True)
class Choices(Field):
    """Any of `options`, joined by commas."""

    options: Mapping[str, str]
    default: tuple[str, ...] = ()

    def read(self, state: State) -> tuple[str, ...]:
        if self.key not in state:
            return self.default
        single = Choice(self.key, self.label, self.options)
        values = dict.fromkeys(state[self.key].split(","))
        return tuple(single.checked(value) for value in values if value != NOTHING)


@dataclass(frozen=True)
class Flag(Field):
    """Off unless the key is 1."""

    def read(self, state: State) -> bool:
        return Choice(self.key, self.label, {"0": "off", "1": "on"}).read(state) == "1"


@dataclass(frozen=True)
class Day(Field):
    def read(self, state: State) -> str | None:
        if self.key not in state:
            return None
        day = pd.to_datetime(state[self.key].strip(), format="%Y-%m-%d", errors="coerce")
        if pd.isna(day):
            raise InputError(
                f"{self.label} is {quoted(state[self.key])}, which is not a date. "
                "Write it as 2011-03-31.",
                self.key,
            )
        return day.date().isoformat()
