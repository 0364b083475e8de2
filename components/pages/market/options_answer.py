"""The model that the option quotes imply, and how near it comes to them."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.background.jobs import Pending
from components.figures.style import blank
from components.figures.volatilities import error_map, volatility_figure
from components.pages.market.options_history import realised
from components.pages.market.options_setup import answers
from components.pages.market.reading import question
from components.pages.price.fields import COTERMINAL, MARKET, SOURCE
from components.pages.price.setup import CONVENTIONS
from components.server.channels import Channel, Request
from components.state import quotes
from components.state.curves import UnreadCurveError
from components.state.fields import State
from components.state.sources import QUOTES
from components.ui.controls import page_link
from components.ui.formats import basis_points, duration, quantity, typeset
from components.ui.widgets import caption, card, fold, notation, notes, notice, statistic, table
from engine import InputError
from engine.data.volatilities.quotes import BLACK, CAP
from engine.data.words import counted
from engine.options.fit import OptionFit

FIGURES = "options-volatilities-figure", "options-errors-figure"
CAPTIONS = "options-volatilities-caption", "options-errors-caption"
IMPLIED = {SOURCE.key: MARKET, COTERMINAL.key: None}
NO_FIT = "No model is calibrated to option quotes yet."
NO_CURVE = "Today's curve cannot be read yet."
QUESTION = "The quotes leave a question open."
WAITING = "Calibrating to the option quotes…"
MAP_CAPTION = "Model less market, in basis points. Red is where the model prices too high."
MOST_ROWS = 300
MOST_SHOWN = 6
TYPICAL_TENOR = 5.0


def view(request: Request) -> dict[str, object]:
    state = request.state
    try:
        fit = quotes.option_fit(state)
    except Pending as pending:
        request.pending = pending
        return _without_fit(WAITING, [])
    except UnreadCurveError:
        return _without_fit(NO_CURVE, question(state))
    except InputError as error:
        key = error.argument or ""
        is_question = key.startswith(f"{QUOTES}.") and error.choices
        if key in state.keys() - set(quotes.FILE_KEYS) and not is_question:
            raise
        if is_question:
            choices = html.Div(answers(error), className="tools")
            return _without_fit(QUESTION, [notice(str(error), "warning"), choices])
        return _without_fit(NO_FIT, [notice(str(error), "error")])
    volatilities, text = volatility_figure(fit)
    simulated = " simulated" * (quotes.quotes_source(state) is None)
    count = counted(len(fit.quotes), f"{simulated} {fit.quotes.instrument} quote".strip())
    onward = [
        page_link("Price with this model", "price", IMPLIED, "button primary"),
        page_link("Scenarios from this model", "scenarios", IMPLIED, "button"),
    ]
    levels, history = _levels(fit, state)
    return {
        "options-answer": [
            _lead(f"{fit.title}: a typical error of {10_000 * fit.rmse:.2f} bp on {count}."),
            *(notice(sentence, "warning") for sentence in quotes.mismatch(state)),
            html.Div(html.Dl([*_parameters(fit), *levels]), className="summary"),
            caption(quotes.origin(state) + history),
            *(notice(notation(sentence), "warning") for sentence in fit.notes),
            html.Div(onward, className="tools"),
        ],
        "options-read": _what_was_read(fit, state),
        **dict(zip(FIGURES, (volatilities, error_map(fit)), strict=True)),
        **dict(zip(CAPTIONS, (text, MAP_CAPTION), strict=True)),
    }


def _lead(text: str) -> Component:
    return html.P(text, className="lead", role="status")


def _without_fit(headline: str, reasons: list[Component]) -> dict[str, object]:
    """The last fit does not stay, as it would pass for that of the quotes in the sidebar."""
    return {
        "options-answer": [_lead(headline), *reasons],
        **dict.fromkeys(FIGURES, blank(WAITING if headline == WAITING else NO_FIT)),
        **dict.fromkeys(("options-read", *CAPTIONS), None),
    }


def _what_was_read(fit: OptionFit, state: State) -> Component:
    sentences = [*quotes.option_quotes(state).notes]
    if fit.quotes.quote == BLACK:
        sentences.append("Black quotes are shown as the normal volatilities of the same prices.")
    payments = quotes.PAYMENTS.options[str(fit.frequency)].lower()
    sentences += [f"Payments are taken as {payments}.", CONVENTIONS]
    numbers = 10_000 * fit.table[["market", "model", "error"]].to_numpy()[:MOST_ROWS]
    rows = (
        [label, *(typeset(f"{value:.2f}", "") for value in values)]
        for label, values in zip(fit.quotes.labels, numbers, strict=False)
    )
    title = f"The first {MOST_ROWS} quotes" if len(fit.quotes) > MOST_ROWS else "The quotes"
    headers = "Quote", "Market (bp)", "Model (bp)", "Error (bp)"
    return card("What was read", notes(sentences), fold(title, table(title, headers, rows)))


def _parameters(fit: OptionFit) -> list[Component]:
    """Many steps of σ are left to their figure."""
    values, declared = fit.model.base.values(), quotes.fitted_parameters(fit.model)
    shown = declared[:1] if declared[MOST_SHOWN:] else declared
    is_short = len(shown) <= 2
    return [
        html.Div(
            [
                html.Dt(notation(f"{p.symbol}, {p.meaning}" if is_short else p.symbol)),
                html.Dd(quantity(values[p.name], p.unit)),
            ],
            title=p.meaning,
            className="statistic",
        )
        for p in shown
    ]


def _levels(fit: OptionFit, state: State) -> tuple[list[Component], str]:
    """The first quote to expire on a rate of like tenor, nearest the money; and the history's."""
    table, is_cap = fit.table, fit.quotes.instrument == CAP
    tenors = np.full(len(table), 1 / fit.frequency) if is_cap else table["tenor"].to_numpy()
    history = realised(state, float(tenors[np.abs(tenors - TYPICAL_TENOR).argmin()]))
    times = table.iloc[:, 0].to_numpy()
    away = np.nan_to_num(np.abs(fit.quotes.column("strike") - np.asarray(fit.curve.yields(times))))
    gaps = np.abs(tenors - (history.tenor if history else TYPICAL_TENOR))
    row = int(np.lexsort((away, times, gaps))[0])
    implied = basis_points(table["market"].iloc[row])
    figures = [
        statistic(f"Implied volatility, {fit.quotes.labels[row]}", implied, "Its normal volatility")
    ]
    if history is None:
        return figures, " Give the Workbench this market's history to see its volatility too."
    meaning = "How much the yield moved in a year, from its changes between dates"
    label = f"Historical volatility, {duration(history.tenor)} yield"
    figures.append(statistic(label, basis_points(history.volatility), meaning))
    return figures, f" History: the Workbench's, {history.about}."


CHANNEL = Channel(
    "options-answer",
    quotes.OPTION_FIT_KEYS,
    view,
    ["options-answer", "options-read", *CAPTIONS, *FIGURES],
    settles=True,
)
