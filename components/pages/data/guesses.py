"""A control for each keyword of `read_rates`, which shows the guess and can overrule it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from components.figures.style import short
from components.pages.data.attempt import Attempt
from components.pages.data.entries import column_rows, filter_menus
from components.state.fields import Choice, Field
from components.state.start import kept_choices
from components.ui.controls import action, dropdown, text_box
from components.ui.data_controls import convention_control
from components.ui.data_warnings import drop_zeros
from components.ui.remedies import remedy_list
from components.ui.widgets import fold, notice
from engine.data import CHOICES
from engine.data.cells.decoding import ENCODINGS
from engine.data.options import ALL_SHEETS, PER_DAY
from engine.data.rates.screening import SuspectZeros
from engine.data.remedies import reason_of


@dataclass(frozen=True)
class Menu:
    """`words` names the values whose own spelling will not do. `unset` is for no guess."""

    label: str
    words: Mapping[str, str]
    unset: str = ""


MENUS = {
    "sheet": Menu("Sheet", {ALL_SHEETS: "all sheets, joined"}),
    "unit": Menu(
        "Unit",
        {"decimal": "decimal fractions", "bp": "basis points", PER_DAY: "percent per business day"},
    ),
    "date_order": Menu(
        "Date order",
        {"day-first": "day first", "month-first": "month first", "year-first": "year first"},
    ),
    "duplicates": Menu(
        "Two rates for one date",
        {"first": "keep the first", "last": "keep the last", "mean": "take their mean"},
        "Refuse the file",
    ),
    "zeros": Menu("Rates of exactly 0", {"keep": "keep them", "drop": "take as missing"}, "Kept"),
    "decimal": Menu("Decimal mark", {".": "point", ",": "comma", "lost": "lost: 2362 is 2.362"}),
    "layout": Menu(
        "Layout",
        {"dates-down": "dates down", "dates-across": "dates across", "undated": "no dates"},
    ),
    "date_column": Menu("Date column", {}),
    "separator": Menu("Separator", {"spaces": "aligned spaces"}),
    "encoding": Menu("Encoding", {}),
}
STEPS = {
    "1/252": "Business days",
    "1/365": "Days",
    "1/52": "Weeks",
    "1/12": "Months",
    "1/4": "Quarters",
    "1": "Years",
}
USUAL = ("sheet", "unit", "date_order", "convention", "where", "dt")
COLUMNS = "columns"


def refusal_box(found: Attempt) -> list[Component]:
    """The reader's sentence, the remedies that it tried, and the control that settles it."""
    if found.refusal is None:
        return []
    cause = str(found.refusal.argument)
    parts = [
        notice([html.Strong("Not read yet. "), reason_of(found.refusal)], "error"),
        *remedy_list(found.refusal, found.source, setting_label),
    ]
    if cause in CONTROLS:
        parts += CONTROLS[cause](found, cause)
    return [html.Div(parts, className="refusal stack")]


def setting_label(keyword: str, value: str) -> str:
    if keyword in MENUS:
        return f"{MENUS[keyword].label}: {MENUS[keyword].words.get(value, value)}"
    labels = {
        "dt": STEPS.get(value, f"Δt = {value}"),
        "where": f"Only {value.replace('=', ': ', 1)}",
        COLUMNS: f"Only {value}",
    }
    return labels.get(keyword, value)


def zeros_offer(found: Attempt) -> list[Component]:
    flagged = [n for n in found.panel.notes if isinstance(n, SuspectZeros)] if found.panel else []
    if not flagged or "zeros" in found.source.choices:
        return []
    return [notice([" ".join([*flagged, ""]), drop_zeros(found.source)], "warning")]


def guess_controls(found: Attempt) -> list[Component]:
    """Every control but the one in the refusal's box. One that has been set is never folded."""
    source = found.source
    usual: list[Component] = []
    rare: list[Component] = []
    for keyword, control in CONTROLS.items():
        if keyword != COLUMNS and not found.needs(keyword) and _applies(found, keyword):
            in_view = keyword in USUAL or keyword in source.choices
            (usual if in_view else rare).extend(control(found, keyword))
    parts: list[Component] = [html.Div(usual, className="fields")]
    if found.panel:
        labels = ", ".join(map(short, found.panel.rates.columns))
        parts.append(html.Div([html.Div("Series read", className="label"), labels]))
    if not found.needs(COLUMNS) and (columns := column_rows(found, COLUMNS)):
        parts.append(fold("Columns and their tenors", *columns))
    parts.append(fold("More about the format", html.Div(rare, className="fields")))
    if source.choices.items() - kept_choices(source.slot).items():
        forget = {f"{source.slot}.{keyword}": None for keyword in source.choices}
        parts.append(action("Back to the guesses", forget, "link"))
    return parts


def _applies(found: Attempt, keyword: str) -> bool:
    reading = found.reading
    dated = reading.layout != "undated"
    applies = {
        "sheet": len(reading.sheets) > 1,
        "separator": not reading.sheets,
        "encoding": not reading.sheets,
        "date_column": len(reading.date_columns) > 1,
        "date_order": dated,
        "duplicates": dated,
        "dt": not dated,
    }
    return keyword in found.source.choices or applies.get(keyword, True)


def _menu(found: Attempt, keyword: str) -> list[Component]:
    menu, reading = MENUS[keyword], found.reading
    from_file = {
        "sheet": (*reading.sheets, ALL_SHEETS),
        "date_column": reading.date_columns,
        "encoding": ENCODINGS,
    }
    chosen = found.source.choices.get(keyword, "")
    values = [*(CHOICES | from_file)[keyword], *found.offered(keyword)]
    options = {value: menu.words.get(value, value) for value in (*values, chosen) if value}
    hint = ""
    if found.needs(keyword) and not chosen:
        unset = "Choose…"
    elif menu.unset:
        unset = menu.unset
    elif guess := getattr(found.unaided(keyword), keyword, None):
        unset = f"Guessed: {menu.words.get(guess, guess)}"
        hint = unset if chosen else ""
    else:
        unset = "Automatic" if chosen or found.refusal else "No guess needed"
    field = Choice(f"{found.source.slot}.{keyword}", menu.label, {"": unset} | options, chosen)
    return [dropdown(field, {}, hint)]


def _step(found: Attempt, keyword: str) -> list[Component]:
    key = f"{found.source.slot}.{keyword}"
    given = {key: found.source.choices.get(keyword, "")}
    box = text_box(Field(key, "Time step Δt (years)"), given, "such as 1/252")
    if found.offered(keyword):  # those that read stand above it
        return [box]
    usual = [action(name, {key: step}, "link") for step, name in STEPS.items()]
    return [html.Div([box, html.Div(usual, className="tools hint")])]


CONTROLS: dict[str, Callable[[Attempt, str], list[Component]]] = {
    **dict.fromkeys(MENUS, _menu),
    "convention": lambda found, _: [convention_control(found.source)],
    "where": filter_menus,
    "dt": _step,
    COLUMNS: column_rows,
}
