"""Pieces of a page that show things. Whatever text they are given stays text."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from components.figures.style import Figure, blank
from components.ui.controls import attributes

Content = Component | str | Sequence[Component | str]

GRAPH_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]],
}
SCRIPT = re.compile(r"(_[de]\b|\^γ(?:_[de])?|\^\(2γ\))")


def notation(text: str) -> list[Component | str]:
    """The engine's plain notation, such as σ_d or r^γ, with real sub- and superscripts."""
    parts: list[Component | str] = []
    for index, piece in enumerate(SCRIPT.split(text)):
        if index % 2 == 0:
            parts.append(piece)
        elif piece[0] == "_":
            parts.append(html.Sub(piece[1:]))
        else:
            parts.append(html.Sup(notation(piece[1:].strip("()"))))
    return parts


def symbol_with(symbol: str, words: str) -> Content:
    return [html.B(notation(symbol)), " ", *notation(words)]


def equations(lines: Iterable[str]) -> Component:
    return html.Div([html.Div(notation(line)) for line in lines], className="sde")


def graph(figure: Figure | None = None, **props: Any) -> Component:
    """Its downloads take their title from the heading before it, and a note from the caption."""
    plot = dcc.Graph(figure=figure or blank(), config=GRAPH_CONFIG, responsive=True, **props)
    return html.Div([plot, _export_button("figureMenu", "Download this figure")], className="plot")


def _export_button(command: str, label: str) -> Component:
    """Opens the menu of assets/export.js."""
    opens = attributes(data_command=command, aria_label=label, aria_haspopup="dialog")
    return html.Button(className="export", title=label, **opens)


def card(title: Content, *body: Component, tools: Content = (), class_name: str = "") -> Component:
    head = html.Div([html.H2(title), html.Div(tools, className="tools")], className="card-head")
    return html.Section([head, *body], className=f"card {class_name}".strip())


def plot_card(title: str, name: str, figure: Figure, text: str, **look: Any) -> Component:
    """A figure with the line on how to read it. `name` is its id, and `look` is for `card`."""
    return card(title, graph(figure, id=name), caption(text), **look)


def caption(text: Content = "", **props: Any) -> Component:
    """The line that says how to read a panel."""
    return html.P(text, className="caption", **props)


def statistic(label: Content, value: str, meaning: str = "") -> Component:
    return html.Div([html.Dt(label), html.Dd(value)], title=meaning, className="statistic")


def table(
    label: str, headers: Sequence[Content], rows: Iterable[Sequence[Content]], text_columns: int = 1
) -> Component:
    """The first `text_columns` are set left, and the numbers after them right.

    Each cell carries its heading, which a phone shows beside it when the columns do not fit.
    """
    kinds = ["text" if place < text_columns else "figure" for place in range(len(headers))]
    headings = [attributes(data_heading=_text_of(header)) for header in headers]

    def cells(tag: type[html.Th] | type[html.Td], row: Sequence[Content]) -> Component:
        columns = zip(row, kinds, headings, strict=True)
        return html.Tr([tag(cell, className=kind, **heading) for cell, kind, heading in columns])

    body = html.Tbody([cells(html.Td, row) for row in rows])
    scroller = html.Div(
        html.Table([html.Thead(cells(html.Th, headers)), body]),
        className="table wide" if len(headers) > 2 else "table",
        tabIndex=0,
        role="region",
        **attributes(aria_label=label),
    )
    button = _export_button("tableMenu", f"Copy the table: {label}")
    return html.Div([scroller, button], className="copyable")


def _text_of(content: Content) -> str:
    if isinstance(content, Component):
        return _text_of(getattr(content, "children", ""))
    return content if isinstance(content, str) else "".join(map(_text_of, content))


def notes(sentences: Iterable[str]) -> Component:
    return html.Ul([html.Li(notation(s)) for s in dict.fromkeys(sentences)], className="notes")


def titled_notes(title: str, sentences: Sequence[str]) -> list[Component]:
    return [html.H3(title), notes(sentences)] if sentences else []


def notice(content: Content, tone: str = "info") -> Component:
    """`tone` is "info", "warning" or "error"."""
    return html.Div(content, className=f"notice {tone}", role="status")


def fold(title: str, *body: Component, is_open: bool = False) -> Component:
    return html.Details(
        [html.Summary(title), html.Div(list(body), className="stack")], open=is_open
    )


def row(*children: Component) -> Component:
    return html.Div(list(children), className="row")


def sidebar_page(sidebar: Sequence[Component], content: Sequence[Component]) -> Component:
    """Controls on the left and results on the right; on a phone, one above the other."""
    return html.Div(
        [
            html.Div(list(sidebar), className="sidebar stack"),
            html.Div(list(content), className="content stack"),
        ],
        className="page",
    )
