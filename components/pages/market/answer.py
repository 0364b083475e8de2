"""Today's curve in a sentence and two figures, and the ways on from it."""

from dash import html

from components.figures.market import discount_figure, rates_figure
from components.server.channels import Channel, Request
from components.state.curves import CURVE_INPUTS, MarketCurve, todays_curve
from components.state.fitting import SHIFTED
from components.ui.controls import page_link
from components.ui.formats import duration, percent
from components.ui.widgets import caption

MATCHED = {SHIFTED.key: "1"}


def view(request: Request) -> dict[str, object]:
    market = todays_curve(request.state)
    onward = [
        page_link("Price on this curve", "price", MATCHED, "button primary"),
        page_link("Scenarios from this curve", "scenarios", MATCHED, "button"),
    ]
    return {
        "market-answer": [
            html.P(_headline(market), className="lead", role="status"),
            caption(f"It {market.description()}. {market.source.credit()}"),
            html.Div(onward, className="tools"),
        ],
        "market-rates-figure": rates_figure(market.curve, market.quoted),
        "market-discount-figure": discount_figure(market.curve, market.quoted),
    }


def _headline(market: MarketCurve) -> str:
    ends = dict.fromkeys((market.curve.tenors[0], market.reach))
    points = [f"{percent(market.curve.yields(tau))} at {duration(tau)}" for tau in ends]
    course = f"run from {points[0]} to {points[1]}" if points[1:] else f"are {points[0]}"
    return f"Zero yields {course}, on the curve of {market.origin()}."


CHANNEL = Channel(
    "market-answer",
    CURVE_INPUTS,
    {"market-answer": "children"}
    | dict.fromkeys(("market-rates-figure", "market-discount-figure"), "figure"),
    view,
)
