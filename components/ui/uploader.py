"""The control that chooses, uploads and removes a slot's data."""

import base64
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any

from dash import MATCH, Input, Output, State, callback, dcc, html, no_update, set_props
from dash.development.base_component import Component

from components.server.capacity import FILES, UnavailableError
from components.server.services import services
from components.server.settings import MEGABYTE, settings
from components.state.fields import Choice
from components.state.sources import (
    CURVE,
    DOMESTIC,
    EURO,
    NO_DATA,
    QUOTES,
    SLOT_KEY,
    VIEW_KEY,
    Source,
)
from components.state.start import kept_choices
from components.ui.controls import attributes, command, dropdown, problem_slot
from engine import InputError, read_curve, read_volatilities
from engine.data import NamedFile, OneCurveError, require_history
from engine.data.examples import EXAMPLES
from engine.data.limits import MAX_FILES
from engine.data.remedies import reason_of
from engine.data.words import counted

# The reader asks these only of a table that it has recognised as option quotes.
ASKED_OF_QUOTES = ("quote", "unit", "shift", "column")
A_CURVE = (
    "This reads as a curve: give it under “Today's curve”. If it holds option quotes, head them "
    "Expiry, Tenor (for caps, Maturity) and Volatility, or write times as 1Y and 5Y."
)


def data_picker(slot: str, label: str, chosen: Source | None, known: Sequence[str]) -> Component:
    """The examples and the uploads with ids in `known`, above an area to drop new files on."""
    prompt = "" if chosen else "Choose or upload a file"
    parts = [source_menu(slot, label, chosen, known, prompt), drop_area(slot)]
    return html.Div([*parts, problem_slot(f"upload:{slot}")], className="picker")


def source_menu(
    slot: str, label: str, chosen: Source | None, known: Sequence[str], unset: str = ""
) -> Component:
    """`unset` names the option that removes the slot's key."""
    options = {"": unset} if unset else {}
    for source_id in (*([chosen.id] if chosen else []), *known):
        with suppress(InputError, UnavailableError):
            if source_id not in EXAMPLES:
                options[source_id] = Source(slot, source_id, {}).title()
    options |= {key: example.title for key, example in EXAMPLES.items()}
    if slot == DOMESTIC:
        options[NO_DATA] = "No data"
    if chosen:
        options.setdefault(chosen.id, "Data that are not on this server")
    shown, credit = (chosen.id, chosen.credit()) if chosen else ("", "")
    return dropdown(Choice(slot, label, options, shown), {}, credit)


def drop_area(slot: str) -> Component:
    days = settings().retention_days
    lifetime = "until removed" if days is None else f"for {counted(days, 'day')}"
    invitation = [
        html.Strong("Drop or choose CSV or Excel files"),
        html.Span(f"Anyone with the link sees them {lifetime}."),
    ]
    area = dcc.Upload(html.Button(invitation, className="drop"), id={"upload": slot}, multiple=True)
    return html.Div(area, **attributes(data_upload=slot))


def paste_picker(slot: str, label: str, example: str) -> Component:
    """A drop area, and a box whose cells are uploaded through it as a file.

    Place it outside what a channel redraws, so that the text outlives a refusal.
    """
    box = f"paste-{slot}"
    cells = html.Textarea(id=box, placeholder=example, rows=4, spellCheck="false", wrap="off")
    button = command("Use these cells", "paste", slot=slot)
    parts = [
        drop_area(slot),
        html.Div([html.Label(label, htmlFor=box), cells, button], className="field paste"),
        problem_slot(f"upload:{slot}"),
    ]
    return html.Div(parts, className="picker")


def removal_button(chosen: Source | None, owned: Sequence[str]) -> list[Component]:
    if chosen is None or chosen.id not in owned:
        return []
    return [command("Remove this upload", "removeUpload", "link", id=chosen.id, slot=chosen.slot)]


@callback(
    Output({"upload": MATCH}, "contents"),
    Input({"upload": MATCH}, "contents"),
    State({"upload": MATCH}, "filename"),
    State({"upload": MATCH}, "id"),
    prevent_initial_call=True,
)
def receive(contents: list[str] | None, names: list[str], target: dict[str, str]) -> object:
    if not contents:
        return no_update
    slot = target["upload"] if target["upload"] in ACCEPTORS else DOMESTIC
    try:
        result = ACCEPTORS[slot](_decoded(contents, names))
    except (InputError, UnavailableError) as error:
        result = {"problem": str(error)}
    set_props("upload-result", {"data": {"slot": slot, **result}})
    return None  # or the same file, chosen again, would not be noticed


def _accept_history(slot: str, files: list[NamedFile]) -> dict[str, object]:
    receipt = services().uploads.save(files)
    result: dict[str, object] = {"receipt": asdict(receipt)}
    try:
        require_history(Source(slot, receipt.id, kept_choices(slot)).panel())
    except InputError as error:
        if isinstance(error, OneCurveError) and len(files) == 1:
            return result | {"destination": _on_market(CURVE, receipt.id)}
        if _are_option_quotes(files):
            return result | {"destination": _on_market(QUOTES, receipt.id)}
        changes = {slot: receipt.id, SLOT_KEY: slot}
        link = {"label": "Open it on the Data page", "path": "data", "changes": changes}
        return result | {"problem": reason_of(error), "link": link}
    except UnavailableError:
        pass  # It is stored, and the page will say why it cannot be shown yet.
    return result | {"changes": {slot: receipt.id}}


def _accept_curve(files: list[NamedFile]) -> dict[str, object]:
    """A doubt that a control can settle is opened. Anything worse leaves the page as it is."""
    refusal = _refusal(read_curve, files)
    is_misplaced = refusal and _are_option_quotes(files)
    if refusal and not (refusal.choices or is_misplaced):
        raise refusal
    receipt = services().uploads.save(files)
    if is_misplaced:
        return {"receipt": asdict(receipt), "destination": _on_market(QUOTES, receipt.id)}
    return {"receipt": asdict(receipt), "changes": {CURVE: receipt.id}}


def _accept_quotes(files: list[NamedFile]) -> dict[str, object]:
    """As for a curve. A list without headings may be either, so neither is assumed."""
    refusal = _refusal(read_volatilities, files)
    if not _was_recognised(refusal) and not _refusal(read_curve, files):
        raise InputError(A_CURVE)
    if refusal and not refusal.choices:
        raise refusal
    receipt = services().uploads.save(files)
    return {"receipt": asdict(receipt), "changes": {QUOTES: receipt.id}}


def _refusal(read: Callable[[Any], object], files: list[NamedFile]) -> InputError | None:
    try:
        with FILES.place():
            read(files)
    except InputError as error:
        return error
    return None


def _was_recognised(refusal: InputError | None) -> bool:
    return refusal is None or refusal.argument in ASKED_OF_QUOTES


def _are_option_quotes(files: list[NamedFile]) -> bool:
    return _was_recognised(_refusal(read_volatilities, files))


def _on_market(slot: str, upload_id: str) -> dict[str, object]:
    return {"path": "market", "changes": {slot: upload_id, VIEW_KEY: slot}}


# By slot: stores the files, and says what assets/uploads.js is to do next.
ACCEPTORS: dict[str, Callable[[list[NamedFile]], dict[str, object]]] = {
    DOMESTIC: partial(_accept_history, DOMESTIC),
    EURO: partial(_accept_history, EURO),
    CURVE: _accept_curve,
    QUOTES: _accept_quotes,
}


def _decoded(contents: list[str], names: list[str]) -> list[NamedFile]:
    try:
        files = [
            NamedFile(
                str(name).encode(errors="replace").decode(),
                base64.b64decode(content.partition(",")[2]),
            )
            for name, content in zip(names, contents, strict=True)
        ]
        contents.clear()  # or the request would hold the base64 while the files are read
    except (ValueError, TypeError, AttributeError):
        raise InputError("The upload arrived damaged. Try it again.") from None
    if len(files) > MAX_FILES:
        raise InputError(f"An upload may have at most {MAX_FILES} files. Join some of them first.")
    size, limit = sum(len(file.content) for file in files) / MEGABYTE, settings().max_upload_mb
    if size > limit:
        raise InputError(
            f"This upload is {size:.1f} MB, and the limit is {limit} MB. "
            "Cut it to the dates and tenors that you need."
        )
    return files


@callback(Output("upload-result", "data"), Input("removal", "data"), prevent_initial_call=True)
def remove(order: dict[str, Any]) -> dict[str, object]:
    slot, upload_id = str(order.get("slot")), str(order.get("id"))
    try:
        services().uploads.remove(upload_id, str(order.get("token")))
    except (InputError, UnavailableError) as error:
        return {"slot": slot, "problem": str(error)}
    return {"slot": slot, "removed": upload_id}
