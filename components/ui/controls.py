"""Labelled controls. Each is bound to its URL key in the browser, with no callback of its own."""

import json
from collections.abc import Mapping
from typing import Any

from dash import ClientsideFunction, clientside_callback, dcc, html, stringify_id
from dash.dependencies import DashDependency
from dash.development.base_component import Component

from components.state.fields import Choice, Choices, Field, Flag, Number, State


def in_browser(function: str, *dependencies: DashDependency) -> None:
    """Register one of `lab.callbacks` in assets/ as a callback."""
    clientside_callback(
        ClientsideFunction("lab", function), *dependencies, prevent_initial_call=True
    )


def control_id(key: str, kind: str = "value") -> dict[str, str]:
    """`kind` names the handler in assets/controls.js that turns the value into state."""
    return {"control": key, "kind": kind}


def attributes(**values: object) -> dict[str, Any]:
    """HTML attributes with dashes in their names: data_key becomes data-key."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def problem_slot(key: str) -> Component:
    """Where a sentence about this key appears."""
    return html.Div(className="problem", role="alert", **attributes(data_problem=key))


def labelled(field: Field, control: Component, hint: str = "", label: str = "") -> Component:
    target = stringify_id(getattr(control, "id"))  # noqa: B009
    parts = [html.Label(label or field.label, htmlFor=target), control, *_hint(hint)]
    about = attributes(data_key=field.key, data_label=field.label)
    return html.Div([*parts, problem_slot(field.key)], className="field", **about)


def _hint(text: str) -> list[Component]:
    return [html.Div(text, className="hint")] if text else []


def menu(options: Any, value: str | None, **props: Any) -> Component:
    """A bare dropdown, which cannot be left empty."""
    usual: dict[str, Any] = {"clearable": False, "searchable": False, "maxHeight": 420}
    return dcc.Dropdown(options, value, **usual | props)


def text_input(text: str, **props: Any) -> Component:
    """A bare box, which reports when it is left or Enter is pressed."""
    return dcc.Input(text, type="text", debounce=True, autoComplete="off", **props)


def dropdown(
    field: Choice,
    state: State,
    hint: str = "",
    unavailable: Mapping[str, str] | None = None,
    headings: Mapping[str, str] | None = None,
) -> Component:
    """`unavailable` maps an option to why it cannot be chosen, and `headings` to the line above."""
    reasons = unavailable or {}
    options: Any = []
    for value, label in field.options.items():
        if heading := (headings or {}).get(value):
            options.append(heading_option(heading))
        why_not = reasons.get(value)
        options.append(
            {"value": value, "label": label, "disabled": bool(why_not), "title": why_not}
        )
    return labelled(field, menu(options, _shown(field, state), id=control_id(field.key)), hint)


def heading_option(heading: str) -> dict[str, object]:
    return {"value": f"heading:{heading}", "label": heading, "disabled": True}


def segments(field: Choice, state: State) -> Component:
    """A few options side by side, for switching a view."""
    buttons = dcc.RadioItems(
        dict(field.options), _shown(field, state), id=control_id(field.key), inline=True
    )
    return _group(field, "segments", buttons)


def chips(field: Choices, state: State) -> Component:
    ticked = state[field.key].split(",") if field.key in state else field.default
    options: Any = [{"value": value, "label": label} for value, label in field.options.items()]
    boxes = dcc.Checklist(
        options,
        [value for value in ticked if value in field.options],
        id=control_id(field.key, "list"),
        inline=True,
    )
    return _group(field, "field chips", html.Div(field.label, className="label"), boxes)


def switch(field: Flag, state: State, hint: str = "") -> Component:
    ticked = ["1"] if state.get(field.key) == "1" else []
    box = dcc.Checklist({"1": field.label}, ticked, id=control_id(field.key, "flag"))
    return _group(field, "switch", box, *_hint(hint))


def text_box(field: Field, state: State, placeholder: str = "", hint: str = "") -> Component:
    """For a number, a date or free text. Left empty, the field takes its default."""
    label = field.label
    if isinstance(field, Number):
        placeholder = placeholder or f"{field.default:{',' if field.whole else ''}.10g}"
        label += f" ({field.unit})" if field.unit else ""
    box = text_input(state.get(field.key, ""), id=control_id(field.key), placeholder=placeholder)
    return labelled(field, box, hint, label)


def slider(field: Field, kind: str = "value", ranged: bool = False, **props: Any) -> Component:
    """A bare slider. Pair it with a box or a read-out, which shows its value."""
    build = dcc.RangeSlider if ranged else dcc.Slider
    props.setdefault("id", control_id(field.key, kind))
    track = build(marks=None, allow_direct_input=False, **props)
    return html.Div(track, className="track", **attributes(data_label=field.label))


def action(label: str, changes: Mapping[str, str | None], class_name: str = "") -> Component:
    """A button that sets URL keys. None removes a key, along with those under it."""
    return html.Button(label, className=class_name, **attributes(data_set=json.dumps(changes)))


def command(label: str, name: str, class_name: str = "", **data: str) -> Component:
    """A button that runs one of `lab.commands` in assets/, which can read `data` from it."""
    given = {f"data_{key}": value for key, value in {"command": name, **data}.items()}
    return html.Button(label, className=class_name or None, **attributes(**given))


def also_setting(control: Component, changes: Mapping[str, str]) -> Component:
    """The control, which sets these keys too whenever it is changed."""
    return also_by_value(control, {"": changes})


def also_by_value(control: Component, changes: Mapping[str, Mapping[str, str | None]]) -> Component:
    """The control, which also makes the changes under its new value, and those under ""."""
    return html.Div(control, **attributes(data_also=json.dumps(changes)))


def page_link(
    label: str, path: str, changes: Mapping[str, str | None] | None = None, class_name: str = ""
) -> Component:
    """A link that carries the current state, with `changes`, to a page or a download."""
    return html.A(
        label,
        href=path or "./",
        className=class_name,
        **attributes(data_path=path, data_changes=json.dumps(changes or {})),
    )


def _shown(field: Choice, state: State) -> str:
    return state[field.key] if state.get(field.key) in field.options else field.fallback


def _group(field: Field, class_name: str, *parts: Component) -> Component:
    about = attributes(aria_label=field.label, data_key=field.key, data_label=field.label)
    return html.Div([*parts, problem_slot(field.key)], className=class_name, role="group", **about)
