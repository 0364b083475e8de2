"""The front door: what an address with no query opens.

An absent key keeps its released meaning for good, so a better start is written into the URL.
"""

from collections.abc import Iterable

from components.state.fields import State

RECOMMENDED = "recommended"
# Where a change would remove one of these, a new visit gets it back. No released link has any.
KEPT = {"method": RECOMMENDED, "data.convention": "auto", "euro.convention": "auto"}
# Years of the example in which one factor fits well and the objective has a clear minimum.
WINDOW = {"from": "1967-01-01", "to": "1976-12-31"}
START = {**WINDOW, **KEPT}
# Written for a state without keys, whose link would otherwise be the front door.
BLANK = {"model": "vasicek"}


def is_new_visit(state: State) -> bool:
    return any(state.get(key) == value for key, value in KEPT.items())


def kept_choices(slot: str) -> dict[str, str]:
    """How a new visit reads that slot's file."""
    prefix = f"{slot}."
    return {k.removeprefix(prefix): value for k, value in KEPT.items() if k.startswith(prefix)}


def leading_methods(state: State, usual: Iterable[str]) -> tuple[str, ...]:
    """The methods that a comparison or a study starts with."""
    return tuple(dict.fromkeys((RECOMMENDED, *usual) if is_new_visit(state) else usual))
