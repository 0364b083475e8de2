"""Where the data go when a model begins or ceases to need a euro panel."""

import re
from contextlib import suppress

from components.state.fields import State, subset
from components.state.selection import FROM, MODEL, TO, sources
from components.state.sources import DOMESTIC, EURO, NO_DATA, Source
from components.state.start import WINDOW, is_new_visit
from engine import InputError
from engine.models.registry import MODELS

Changes = dict[str, str | None]

EURO_RATES = re.compile(r"euribor|eonia|€str|(?<![a-z])(estr|ecb|euro?)(?![a-z])", re.IGNORECASE)


def swapped(state: State) -> Changes:
    """Each file goes to the other slot, with the choices made in reading it."""
    domestic, euro = sources(state)
    changes: Changes = dict.fromkeys(subset(state, (DOMESTIC, EURO)))
    changes |= {DOMESTIC: NO_DATA, EURO: None}
    for slot, source in ((DOMESTIC, euro), (EURO, domestic)):
        if source and source.id != NO_DATA:
            changes |= {slot: source.id} | {f"{slot}.{k}": v for k, v in source.choices.items()}
        elif source is None:  # how to read the file that is yet to come
            changes |= subset(state, [f"{slot}.convention"] if is_new_visit(state) else [])
    return changes | subset(state, (FROM.key, TO.key))


def on_choosing(state: State) -> dict[str, Changes]:
    """What else changes with the model, for each model that would bring a change."""
    paired = MODELS.get(state.get(MODEL.key, ""), MODELS[MODEL.fallback]).submodel is not None
    domestic, euro = sources(state)
    changes: Changes = {}
    if DOMESTIC not in state:  # the example changes with the model, and so must its window
        changes = dict.fromkeys(WINDOW)
        changes |= WINDOW if paired and is_new_visit(state) else {}
    elif (euro and domestic.id == NO_DATA) if paired else (not euro and _is_euro(domestic)):
        changes = swapped(state)
    others = [key for key, model in MODELS.items() if (model.submodel is not None) != paired]
    return dict.fromkeys(others, changes) if changes else {}


def _is_euro(source: Source) -> bool:
    """By the names of its files and columns. A wrong guess is one click to swap back."""
    with suppress(InputError):
        names = [*source.names(), *map(str, source.panel().rates.columns)]
        return any(EURO_RATES.search(name) for name in names)
    return False
