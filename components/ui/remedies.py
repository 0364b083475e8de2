"""The settings that were tried on a refused file, each with what it gives."""

from collections.abc import Callable

from dash import html
from dash.development.base_component import Component

from components.figures.style import short
from components.state.sources import PAIR_KEYWORDS, Source, pairs_of, pairs_text
from components.ui.controls import action
from engine import InputError
from engine.data.remedies import Keywords, RefusalError

MOST_OUTCOMES, LONGEST_LABEL = 4, 48


def remedy_list(
    refusal: InputError, source: Source, label: Callable[[str, str], str]
) -> list[Component]:
    """`label` words a keyword's value. Nothing where no setting was found to read."""
    if not isinstance(refusal, RefusalError) or not refusal.remedies:
        return []

    def button(keywords: Keywords) -> Component:
        words = (short(label(*setting), LONGEST_LABEL) for setting in keywords.items())
        return action(", ".join(words), _changes(keywords, source))

    tried = list(refusal.remedies.items())
    items = [
        html.Li([html.Div([*map(button, ways)], className="tools"), html.Span(f"Gives {outcome}")])
        for outcome, ways in tried[:MOST_OUTCOMES]
    ]
    more = " The control below has more choices." if tried[MOST_OUTCOMES:] else ""
    heading = html.Div(f"Tried on your file. Take what matches your data.{more}", className="hint")
    return [html.Div([heading, html.Ul(items)], className="remedies")]


def _changes(keywords: Keywords, source: Source) -> dict[str, str]:
    """As `Options.adding` sets them: a filter joins the others, and a column replaces them."""
    values = dict(keywords)
    for keyword in values.keys() & PAIR_KEYWORDS:
        given, choice = pairs_of(source.choices.get(keyword, "")), values[keyword]
        if keyword == "where":
            name, _, value = choice.partition("=")
            values[keyword] = pairs_text(given | {name: value})
        else:
            values[keyword] = pairs_text({choice: given.get(choice, "")})
    return {f"{source.slot}.{keyword}": value for keyword, value in values.items()}
