"""For a Bermudan, a callable or a puttable: what the rights are worth, and when they are used."""

from dash import html
from dash.development.base_component import Component

from components.figures.pricing import exercise_figure
from components.pages.price.amounts import money
from components.pages.price.chosen import Implied
from components.pages.price.fields import COTERMINAL, MARKET, SOURCE
from components.state.fitting import Current
from components.ui.controls import action
from components.ui.formats import percent
from components.ui.widgets import caption, card, graph, statistic
from engine.data.volatilities.quotes import period
from engine.pricing.engines.base import EarlyExercise
from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.exercise import BERMUDAN


def coterminal_button(now: Current, instrument: Instrument) -> list[Component]:
    if instrument.exercise != BERMUDAN:
        return []
    if isinstance(now, Implied) and now.is_coterminal:
        return [action("Calibrate to all quotes", {COTERMINAL.key: None})]
    changes = {SOURCE.key: MARKET, COTERMINAL.key: "1"}
    return [action("Calibrate to its co-terminal swaptions", changes, "primary")]


def exercise_panel(early: EarlyExercise, size: float) -> Component:
    best = f", at {period(early.european_expiry)}" if early.european_expiry is not None else ""
    margin = f" ± {money(early.european_margin, size)}" if early.european_margin else ""
    figures = [
        statistic("All the rights", money(early.rights, size)),
        statistic(f"Best single date{best}", money(early.european, size) + margin),
        statistic("Extra rights", money(early.extra, size)),
        statistic("Ever exercised", percent(float(early.probabilities.sum()))),
    ]
    text = "The risk-neutral probability that exercise comes on each date."
    if early.by_issuer.any():
        text += " Values are the holder's, so the issuer's call counts against them."
    return card(
        "Early exercise",
        html.Div(html.Dl(figures), className="summary"),
        graph(exercise_figure(early), id="price-exercise-figure"),
        caption(text),
        class_name="panel",
    )
