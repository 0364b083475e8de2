"""What the reader took from a curve's file, with a control to overrule each guess."""

from contextlib import suppress

from dash import html
from dash.development.base_component import Component

from components.pages.data.guesses import MENUS, Menu, setting_label
from components.state.curves import read_quotes
from components.state.fields import Choice, State
from components.state.sources import Source, curve_source, pairs_of, pairs_text
from components.ui.controls import action, dropdown
from components.ui.data_controls import CONVENTIONS
from components.ui.remedies import remedy_list
from components.ui.widgets import fold, notice
from engine import InputError
from engine.data import CHOICES, Reading
from engine.data.remedies import reason_of
from engine.data.words import listed

CURVE_MENUS = {
    "sheet": MENUS["sheet"],
    "columns": Menu("Column", {}),
    "where": Menu("Rows", {}, "All rows"),
    "unit": MENUS["unit"],
    "convention": Menu("Quote convention", CONVENTIONS),
    "duplicates": Menu("Two quotes for one maturity", MENUS["duplicates"].words, "Refuse them"),
    "zeros": MENUS["zeros"],
    **{key: MENUS[key] for key in ("decimal", "date_order", "separator", "encoding", "layout")},
    "date_column": MENUS["date_column"],
    "dt": Menu("Time step Δt (years)", {}),
}
USUAL = ("sheet", "columns", "where", "unit", "convention")


def reading_controls(source: Source) -> list[Component]:
    """A refusal comes first, with the control that settles it. One that is set is never folded."""
    refusal, cause = None, ""
    try:
        reading = read_quotes(source).reading or Reading()
    except InputError as error:
        refusal, cause = error, error.argument or ""
        reading = _unaided(source, cause) or Reading()
    if cause == source.slot:  # the upload is gone, which the answer reports
        return []
    menus = {
        keyword: menu
        for keyword in CURVE_MENUS
        for menu in _menu(source, keyword, reading, refusal if keyword == cause else None)
    }
    parts: list[Component] = []
    if refusal:
        settling = [menus.pop(cause)] if cause in menus else []
        parts = [
            html.Div([notice(reason_of(refusal), "error"), *settling], className="refusal stack")
        ]
    parts += [menus.pop(k) for k in list(menus) if k in USUAL or k in source.choices]
    parts.append(fold("More about the format", *menus.values()))
    if source.choices:
        forget = {f"{source.slot}.{keyword}": None for keyword in source.choices}
        parts.append(action("Back to the guesses", forget, "link"))
    return parts


def question(state: State) -> list[Component]:
    """Why the curve's file cannot be read, with a button for each setting that reads it."""
    source = curve_source(state)
    assert source
    try:
        read_quotes(source)
    except InputError as refusal:
        reason = notice(reason_of(refusal), "warning")
        return [reason, *remedy_list(refusal, source, setting_label)]
    return []


def _unaided(source: Source, keyword: str) -> Reading | None:
    with suppress(InputError):
        return read_quotes(source.without(keyword)).reading
    return None


def _menu(
    source: Source, keyword: str, reading: Reading, refusal: InputError | None
) -> list[Component]:
    """Nothing where the file leaves no choice."""
    menu, chosen = CURVE_MENUS[keyword], source.choices.get(keyword, "")
    offered = refusal.choices if refusal else ()
    if keyword == "columns":
        offered = tuple(pairs_text({name: ""}) for name in offered)
    values = dict.fromkeys(filter(None, (*_values(keyword, reading), *offered, chosen)))
    if not values:
        return []
    guessed = _unaided(source, keyword) if chosen else reading
    guess = _taken(keyword, guessed) if guessed else ""
    unset = menu.unset or (f"Guessed: {_label(keyword, guess)}" if guess else "Automatic")
    options = {"": "Choose…" if refusal and not chosen else unset}
    options |= {value: _label(keyword, value) for value in values}
    return [dropdown(Choice(f"{source.slot}.{keyword}", menu.label, options, chosen), {})]


def _values(keyword: str, reading: Reading) -> list[str]:
    # The columns of a history are its tenors, and not curves to choose among.
    curves = [] if reading.layout else [pairs_text({each.name: ""}) for each in reading.columns]
    rows = [pairs_text({name: cell}) for name, cells in reading.filters.items() for cell in cells]
    own = {
        "sheet": list(reading.sheets) if reading.sheets[1:] else [],
        "columns": curves,
        "where": rows,
        "convention": [value for value in CONVENTIONS if value != "auto"],
        "separator": [] if reading.sheets else list(CHOICES["separator"]),
        "layout": [],
    }
    return own.get(keyword, list(CHOICES.get(keyword, ())))


def _taken(keyword: str, reading: Reading) -> str:
    if keyword == "columns":
        return pairs_text({column.name: "" for column in reading.columns if column.used})
    return str(getattr(reading, keyword, None) or "")


def _label(keyword: str, value: str) -> str:
    if keyword in ("columns", "where"):
        pairs = pairs_of(value).items()
        return listed(f"{name} is {cell}" if cell else name for name, cell in pairs)
    return CURVE_MENUS[keyword].words.get(value, value)
