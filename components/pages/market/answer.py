"""Today's curve in a sentence and two figures, and the ways on from it."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.figures.market import discount_figure, rates_figure
from components.figures.style import blank
from components.pages.market.reading import question
from components.server.channels import Channel, Request
from components.state.curves import CURVE_INPUTS, MarketCurve, UnreadCurveError, todays_curve
from components.state.fitting import SHIFTED
from components.ui.controls import page_link
from components.ui.data_controls import CONVENTIONS
from components.ui.formats import maturity, percent, typeset
from components.ui.widgets import caption, card, fold, notes, notice, table
from engine import InputError
from engine.data.rates.conventions import DISCOUNT_FACTOR
from engine.data.rates.conversion import AS_QUOTED

FIGURES = "market-rates-figure", "market-discount-figure"
CAPTIONS = "market-rates-caption", "market-discount-caption"
MATCHED = {SHIFTED.key: "1", "price.model": None}
NO_CURVE = "There is no curve yet."
MOST_ROWS = 200


def view(request: Request) -> dict[str, object]:
    try:
        market = todays_curve(request.state)
    except UnreadCurveError:
        return _without_curve(question(request.state))
    except InputError as error:
        if error.argument in request.state.keys() - {SHIFTED.key}:
            raise
        return _without_curve([notice(str(error), "warning")])
    onward = [
        page_link("Price on this curve", "price", MATCHED, "button primary"),
        page_link("Scenarios from this curve", "scenarios", MATCHED, "button"),
    ]
    curves = market.curve, market.quoted
    return {
        "market-answer": [
            html.P(_headline(market), className="lead", role="status"),
            caption(f"The curve {market.description()}. {market.source.credit()}"),
            *(notice(sentence, "warning") for sentence in market.doubts),
            html.Div(onward, className="tools"),
        ],
        "market-quotes": _quotes(market),
        **dict(zip(FIGURES, (rates_figure(*curves), discount_figure(*curves)), strict=True)),
        **dict(zip(CAPTIONS, _captions(market), strict=True)),
    }


def _without_curve(reasons: list[Component]) -> dict[str, object]:
    """The last curve does not stay, as it would pass for that of the file in the sidebar."""
    lead = html.P(NO_CURVE, className="lead", role="status")
    return {
        "market-answer": [lead, *reasons],
        "market-quotes": [],
        **dict.fromkeys(FIGURES, blank(NO_CURVE)),
        **dict.fromkeys(CAPTIONS, ""),
    }


def _headline(market: MarketCurve) -> str:
    ends = dict.fromkeys((market.curve.tenors[0], market.reach))
    points = [f"{percent(market.curve.yields(tau))} at {maturity(tau)}" for tau in ends]
    course = f"run from {points[0]} to {points[1]}" if points[1:] else f"are {points[0]}"
    return f"{market.origin()}: zero yields {course}."


def _captions(market: MarketCurve) -> tuple[str, str]:
    convention = market.quoted.convention
    own = convention not in (AS_QUOTED, DISCOUNT_FACTOR)
    dots = f", and the dots are as quoted: {CONVENTIONS[convention]}" if own else ""
    return (
        f"The lines compound continuously{dots}. The shaded part is extrapolated.",
        "What 1, paid at each maturity, is worth today.",
    )


def _quotes(market: MarketCurve) -> list[Component]:
    quoted, curve = market.quoted, market.curve
    tenors = np.array(quoted.tenors[:MOST_ROWS])
    given = _factor if quoted.convention == DISCOUNT_FACTOR else _rate
    columns = (
        map(maturity, tenors),
        map(given, quoted.quotes),
        map(_rate, curve.yields(tenors)),
        map(_rate, curve.forwards(tenors)),
        map(_factor, curve.discount(tenors)),
    )
    headers = "Maturity", "Quote", "Zero yield", "Forward rate", "Discount factor"
    title = f"The first {MOST_ROWS} quotes" if quoted.tenors[MOST_ROWS:] else "The quotes"
    numbers = fold(title, table("The quotes", headers, zip(*columns, strict=False)))
    read = f"The quotes are those of {market.day}, the last date in the Workbench's window."
    sentences = quoted.notes if market.is_separate else (read,)
    return [card("What was read", notes(sentences), numbers)]


def _rate(value: float) -> str:
    return typeset(f"{100 * value:.4f}", "%")


def _factor(value: float) -> str:
    return f"{value:.6f}"


CHANNEL = Channel(
    "market-answer",
    CURVE_INPUTS,
    view,
    ["market-answer", "market-quotes", *CAPTIONS, *FIGURES],
    settles=True,
)
