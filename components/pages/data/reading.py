"""How the file was read: the guesses beside its first rows, and the reader's notes."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from components.figures.style import short
from components.pages.data.attempt import Attempt, attempt
from components.pages.data.guesses import guess_controls, refusal_box, zeros_offer
from components.pages.data.inspected import FILE, SOURCE_KEYS, inspected
from components.server.channels import Channel, Request
from components.state.fields import Choice, State
from components.state.sources import Source
from components.ui.controls import attributes, dropdown
from components.ui.no_data import without_results
from components.ui.widgets import caption, card, notice
from engine import InputError

WIDEST_CELL = 28
NO_EURO = (
    "No euro data are chosen. Only the models in which a domestic rate converges to the euro rate "
    "need them. Choose an example under Euro data, or upload a file there."
)


def view(request: Request) -> dict[str, object]:
    source = inspected(request.state)
    if source is None:
        return {"reading": notice(NO_EURO), "findings": True}
    try:
        files = _files(source, request.state)
    except InputError as missing:
        return {"reading": without_results(missing, request.state, "error"), "findings": True}
    found = attempt(source, int(files.fallback) - 1)
    beside = [
        html.Div(guess_controls(found), className="stack"),
        html.Div(_first_rows(found, files), className="stack"),
    ]
    body = [*refusal_box(found), *zeros_offer(found)]
    body += [html.Div(beside, className="reading"), *_notes(found)]
    title = "How the file was read" if found.panel else "The file needs your help"
    return {
        "reading": card(title, *body, tools=caption(source.title())),
        "findings": not found.panel,
    }


def _files(source: Source, state: State) -> Choice:
    """The source's files, numbered from 1. The default is the one whose rows are shown."""
    names = {str(number): name for number, name in enumerate(source.names(), 1)}
    usual = "1"
    try:
        source.panel()
    except InputError as refusal:  # which starts with the name of the file at fault
        usual = next((n for n, name in names.items() if str(refusal).startswith(f"{name}:")), usual)
    chosen = state.get(FILE.key, "")
    return Choice(FILE.key, FILE.label, names, chosen if chosen in names else usual)


def _first_rows(found: Attempt, files: Choice) -> list[Component]:
    menu = [dropdown(files, {})] if len(files.options) > 1 else []
    cells = found.cells
    if cells is None or not any(cells.rows):
        return [*menu, caption("The file has no rows that can be shown.")]
    (height, width), across = cells.shape, len(cells.rows[0])
    sheet = f", on the sheet {cells.reading.sheet}" if cells.reading.sheet else ""
    text = (
        f"As the file has them{sheet}: {len(cells.rows)} of {height:,} rows and {across} of "
        f"{width:,} columns."
    )
    label = attributes(aria_label="The file's first rows")
    grid = html.Pre(_aligned(cells.rows), className="cells", tabIndex=0, role="region", **label)
    return [*menu, grid, caption(text)]


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    """One piece of text: a table of a thousand cells takes the browser a second to draw."""
    tidy = [[" ".join(cell.splitlines()).expandtabs(1) for cell in row] for row in rows]
    cut = [[short(cell, WIDEST_CELL) for cell in row] if any(row[1:]) else [] for row in tidy]
    widths = [max(map(len, column)) for column in zip(*filter(None, cut), strict=True)]
    # A title, alone in its row, is shown whole.
    lines = (
        " │ ".join(map(str.ljust, cells, widths)) if cells else row[0]
        for cells, row in zip(cut, tidy, strict=True)
    )
    return "\n".join(f"{number:>2} │ {line}" for number, line in enumerate(lines, 1))


def _notes(found: Attempt) -> list[Component]:
    """Not `widgets.notes`, which would take the end of a header such as rate_d for a subscript."""
    if found.panel is None or not found.panel.notes:
        return []
    sentences = [html.Li(note) for note in found.panel.notes]
    return [html.H3("Notes"), html.Ul(sentences, className="notes")]


CHANNEL = Channel(
    "reading",
    (*SOURCE_KEYS, FILE.key),
    view,
    ["reading", "findings.hidden"],
    settles=True,
    draws_controls=True,
)
