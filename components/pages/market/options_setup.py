"""The controls that choose the option quotes, how they are read, and the model."""

from contextlib import suppress

import numpy as np
from dash.development.base_component import Component

from components.server.capacity import UnavailableError
from components.server.channels import Channel, Request
from components.state import quotes
from components.state.fields import Choice, State
from components.state.sources import QUOTES, Source
from components.ui.controls import action, dropdown, text_box
from components.ui.uploader import removal_button
from components.ui.widgets import fold, row
from engine import InputError
from engine.data.volatilities.matrix import LAYOUTS
from engine.data.volatilities.quotes import TIMES
from engine.data.volatilities.units import KIND_NAMES, UNIT_NAMES
from engine.options.example import SWAPTIONS

# By keyword of `read_volatilities`: the label, and the values that any file may take.
MENUS: dict[str, tuple[str, dict[str, str]]] = {
    "quote": ("Normal or Black", KIND_NAMES),
    "unit": ("Unit", UNIT_NAMES),
    "instrument": ("Quotes of", {"swaption": "swaptions", "cap": "caps"}),
    "layout": ("Layout", {each: each.replace("-", " ") for each in LAYOUTS}),
    **{each: (each.title(), {}) for each in ("sheet", "column", "encoding", "separator")},
}


def view(request: Request) -> dict[str, object]:
    state, source = request.state, quotes.quotes_source(request.state)
    held = text_box(quotes.HELD_KAPPA, state, "fitted", "The speed of mean reversion.")
    payments = dropdown(quotes.PAYMENTS, state, "Annual, or quarterly for caps.")
    model = [dropdown(quotes.OPTION_MODEL, state), row(held, payments), *_selection(state)]
    return {
        "options-source": [_menu(source, request), *removal_button(source, request.owned)],
        "options-reading": _reading(source, state) if source else [],
        "options-setup": model,
    }


def _selection(state: State) -> list[Component]:
    try:
        found = quotes.option_quotes(state)
    except InputError:  # the answer reports it
        return []
    controls = [
        row(*(text_box(end, state, "any") for end in quotes.RANGES[name]))
        for name in TIMES[found.instrument]
    ]
    strikes = np.unique(100 * found.column("strike"))
    if 1 < len(strikes) < len(found) or quotes.STRIKE.key in state:
        options = {"": "Every strike"} | dict(map(_strike, strikes))
        controls.append(dropdown(Choice(quotes.STRIKE.key, quotes.STRIKE.label, options), state))
    is_set = any(key in state for key in quotes.SELECTION_KEYS)
    return [fold("Fit only some quotes", *controls, is_open=is_set)]


def _strike(percent: float) -> tuple[str, str]:
    if np.isnan(percent):
        return quotes.AT_THE_MONEY, "At the money"
    return f"{percent:.8g}", f"{percent:.4g}%"


def answers(question: InputError) -> list[Component]:
    """A button for each answer to the reader's question."""
    key = question.argument or ""
    if key == quotes.SHIFT.key:  # the reader offers decimals
        percents = (f"{100 * float(each):g}" for each in question.choices)
        return [action(f"{each}%", {key: each}) for each in percents]
    known = MENUS.get(key.removeprefix(f"{QUOTES}."), ("", {}))[1]
    labels = (known[each].capitalize() if each in known else each for each in question.choices)
    return [action(text, {key: each}) for text, each in zip(labels, question.choices, strict=True)]


def _menu(source: Source | None, request: Request) -> Component:
    options, chosen = {"": SWAPTIONS.title}, source.id if source else ""
    for upload in filter(None, (chosen, *request.owned)):
        with suppress(InputError, UnavailableError):
            options[upload] = Source(QUOTES, upload, {}).title()
    options.setdefault(chosen, "Quotes that are not on this server")
    return dropdown(Choice(QUOTES, "Option quotes", options, chosen), {})


def _reading(source: Source, state: State) -> list[Component]:
    """A control that is set, or that answers a question, is never folded."""
    refusal, taken, sheets = None, {}, tuple[str, ...]()
    try:
        found = quotes.option_quotes(state)
        taken = vars(found.reading) | {"quote": found.quote, "instrument": found.instrument}
        sheets = found.reading.sheets if found.reading and found.reading.sheets[1:] else ()
    except InputError as error:
        refusal = error
    cause = ((refusal and refusal.argument) or "").removeprefix(f"{QUOTES}.")
    controls = {
        "shift": text_box(quotes.SHIFT, state, "as in the file", "Of shifted Black quotes.")
    }
    for keyword, (label, known) in MENUS.items():
        chosen, guess = source.choices.get(keyword, ""), taken.get(keyword)
        asked = refusal.choices if refusal and keyword == cause else ()
        values = [*(asked or known), *(sheets if keyword == "sheet" else ()), chosen]
        if options := {value: known.get(value, value) for value in values if value}:
            unset = f"Auto: {known.get(guess, guess)}" if guess and not chosen else "Automatic"
            options = {"": "Choose…" if asked and not chosen else unset, **options}
            controls[keyword] = dropdown(Choice(f"{QUOTES}.{keyword}", label, options, chosen), {})
    parts = [row(controls.pop("quote"), controls.pop("unit"))]
    parts += [controls.pop(k) for k in list(controls) if k in ("sheet", cause, *source.choices)]
    parts.append(fold("More about the quotes", *controls.values()))
    if source.choices:
        forget = {f"{QUOTES}.{keyword}": None for keyword in source.choices}
        parts.append(action("Read the quotes afresh", forget, "link"))
    return parts


CHANNEL = Channel(
    "options-setup",
    (QUOTES,),
    view,
    ("options-source", "options-reading", "options-setup"),
    draws_controls=True,
)
