"""Controls and URL keys made from the engine's declared terms, in the units that a page shows."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from dash.development.base_component import Component

from components.state.fields import NOTHING, Choice, Field, Flag, Number, State, parse_number
from components.ui.controls import dropdown, switch, text_box
from engine import InputError
from engine.models.parameters import Unit
from engine.pricing.terms import Declared, Term


@dataclass(frozen=True)
class TermForm:
    """The terms of `declared`, each under `prefix` plus its name. `defaults` override its own."""

    prefix: str
    declared: type[Declared]
    defaults: Mapping[str, object] = field(default_factory=dict)

    def key(self, name: str) -> str:
        return self.prefix + name

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self.key(term.name) for term in self.declared.terms())

    def read(self, state: State) -> dict[str, Any]:
        """The keywords of `declared`, in the engine's units."""
        given = (term for term in self.declared.terms() if self.key(term.name) in state)
        return {**self.defaults, **{term.name: self._value(term, state) for term in given}}

    @contextmanager
    def blaming(self, state: State, otherwise: tuple[str, ...] = ()) -> Iterator[None]:
        """Moves an engine's error to its field or, if that is blank, to one of `otherwise`."""
        try:
            yield
        except InputError as error:
            own = self.key(error.argument or "")
            if own not in self.keys:
                raise
            filled = (key for key in (own, *map(self.key, otherwise)) if key in state)
            raise InputError(str(error), next(filled, own)) from None

    def controls(self, state: State) -> dict[str, Component]:
        return {term.name: self._control(term, state) for term in self.declared.terms()}

    def _control(self, term: Term[object], state: State) -> Component:
        if term.choices:
            return dropdown(self._choice(term), state, term.hint)
        if isinstance(term.default, bool):
            return switch(Flag(self.key(term.name), term.label), state, term.hint)
        default = self.defaults.get(term.name, term.default)
        usual = term.blank or ", ".join(
            f"{value * term.unit.scale:,.10g}"
            for value in (default if isinstance(default, tuple) else (default,))
        )
        label = f"{term.label} ({_unit(term)})" if _unit(term) else term.label
        return text_box(Field(self.key(term.name), label), state, usual, term.hint)

    def _choice(self, term: Term[object]) -> Choice:
        options = {str(value): label for value, label in (term.choices or {}).items()}
        return Choice(self.key(term.name), term.label, options, str(term.default))

    def _value(self, term: Term[object], state: State) -> object:
        text = state[self.key(term.name)].strip()
        if term.choices:
            chosen = self._choice(term).read(state)
            return next(value for value in term.choices if str(value) == chosen)
        if isinstance(term.default, bool):
            return Flag(self.key(term.name), term.label).read(state)
        if isinstance(term.default, tuple):
            parts = [] if text.lower() == NOTHING else re.findall(r"[^,;\s]+", text)
            return tuple(self._number(term, part) for part in parts)
        return self._number(term, text)

    def _number(self, term: Term[object], text: str) -> float:
        key, scale, domain = self.key(term.name), term.unit.scale, term.domain
        if scale != 1:  # the domain's own rule speaks of decimals
            shown = Number(key, term.label, 0, domain.low * scale, domain.high * scale, _unit(term))
            return shown.read({key: text.removesuffix(_unit(term))}) / scale
        value = parse_number(text, key, term.label, grouped=term.unit is Unit.PLAIN)
        try:
            term.checked(value)
        except InputError:
            rule = f"{term.label} is {value:,.10g}, but must be {domain.rule}."
            raise InputError(rule.replace("-", "−"), key) from None
        return value


def _unit(term: Term[object]) -> str:
    return "years" if term.unit is Unit.YEARS else term.unit.label
