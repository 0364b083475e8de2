"""The controls of `columns` and `where`. Each sets one entry of a key such as `1w,Rate=3M`."""

from dash import dcc, html
from dash.development.base_component import Component

from components.pages.data.attempt import Attempt
from components.state.fields import Field
from components.state.sources import pairs_of, pairs_text
from components.ui.controls import action, attributes, control_id, labelled, menu, text_input
from engine.data.words import quoted

KIND = "entry"


def _entry(control: Component, control_key: str, key: str, name: str) -> Component:
    """Tells assets/controls.js which entry of `key` a control sets."""
    about = attributes(data_entry=control_key, data_list=key, data_name=pairs_text({name: ""}))
    return html.Div(control, **about)


def filter_menus(found: Attempt, keyword: str) -> list[Component]:
    key = f"{found.source.slot}.{keyword}"
    given = pairs_of(found.source.choices.get(keyword, ""))
    filters = {name: list(values) for name, values in found.reading.filters.items() if values[1:]}
    offered = (choice.partition("=")[::2] for choice in found.offered(keyword))
    for name, value in (*offered, *given.items()):
        filters.setdefault(name, []).append(value)
    unset = "Choose…" if found.needs(keyword) else "All rows"
    menus = []
    for index, (name, values) in enumerate(filters.items()):
        field = Field(f"{key}:{index}", f"Filter on {quoted(name, 20)}")
        labels = {"": unset} | {value: value for value in values if value}
        options = [{"value": value, "label": label} for value, label in labels.items()]
        chosen, target = given.get(name, ""), control_id(field.key, KIND)
        control = menu(options, chosen, id=target, searchable=len(options) > 20)
        menus.append(_entry(labelled(field, control), field.key, key, name))
    return menus


def column_rows(found: Attempt, keyword: str) -> list[Component]:
    key = f"{found.source.slot}.{keyword}"
    given = pairs_of(found.source.choices.get(keyword, ""))
    columns, unaided = found.reading.columns, found.unaided(keyword)
    if found.panel is None and given:
        used = set(given)
    else:
        used = {column.name for column in columns if column.used}
    guesses = {column.name: "" if column.name in given else column.tenor for column in columns}
    guesses |= {column.name: column.tenor for column in (unaided.columns if unaided else ())}
    if found.panel is None:  # a wrong name has to be there to be unticked
        names = (*found.offered(keyword), *given)
        guesses |= {name: "" for name in names if name not in guesses}
    if not guesses:
        return []
    unknown = "No tenor found" if columns else "such as 3M"
    prompts = {name: f"Guessed: {guess}" if guess else unknown for name, guess in guesses.items()}
    rows = [
        _column_row(key, index, name, prompt, name in used, given.get(name, ""))
        for index, (name, prompt) in enumerate(prompts.items())
    ]
    usual = pairs_text({name: given.get(name, "") for name in guesses if name in used})
    hint = (
        f"{len(used)} of {len(guesses)} ticked. To overrule a tenor, write it as ON, 1W, 3M or 10Y."
    )
    return [
        html.Div(hint, className="hint"),
        html.Div(
            rows,
            className="columns",
            role="group",
            **attributes(aria_label="Columns", data_key=key, data_label=key, data_usual=usual),
        ),
    ]


def _column_row(key: str, index: int, name: str, prompt: str, used: bool, tenor: str) -> Component:
    tick_key, tenor_key = f"{key}:{index}", f"{key}:{index}:tenor"
    tick = dcc.Checklist({"1": name}, ["1"] if used else [], id=control_id(tick_key, KIND))
    box = text_input(tenor, id=control_id(tenor_key, KIND), placeholder=prompt)
    label = html.Label([html.Span(f"Tenor of {name}", className="unseen"), box])
    return html.Div(
        [
            _entry(html.Div(tick, className="switch"), tick_key, key, name),
            action("only", {key: pairs_text({name: tenor})}, "link"),
            _entry(label, tenor_key, key, name),
        ]
    )
