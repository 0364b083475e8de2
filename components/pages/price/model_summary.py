"""Which model prices, where its parameters come from, and how far its data reach."""

from contextlib import suppress

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.pages.price.chosen import Implied, parameters
from components.pages.price.fields import MARKET, SOURCE
from components.state.fields import State
from components.state.fitting import SHIFTED, Current, matching_notes
from components.state.keys import EDIT
from components.state.sources import CURVE, QUOTES, VIEW_KEY
from components.ui.controls import action, page_link
from components.ui.data_warnings import data_warnings
from components.ui.formats import basis_points, duration, number, quantity
from components.ui.widgets import (
    caption,
    equations,
    notation,
    notes,
    notice,
    statistic,
    titled_notes,
)
from engine import InputError
from engine.data import convention_sentence
from engine.data.words import counted
from engine.pricing.instruments.base import Instrument, Option

MOST_SHOWN = 16
FLEETING = 1 / 12  # a half-life, in years


def model_summary(now: Current) -> list[Component]:
    values = now.model.base.values()
    shown = [
        statistic(notation(p.symbol), quantity(values[p.name], p.unit), p.meaning)
        for p in parameters(now)[:MOST_SHOWN]
    ]
    if isinstance(now, Implied):
        name, is_fitted, edits = now.options.title, True, [EDIT]
        about: list[Component | str] = [
            _implied_origin(now),
            " ",
            page_link("Change this on the Market page", "market", {VIEW_KEY: QUOTES}),
        ]
    else:
        name, is_fitted, edits = now.model.name, now.fit is not None, list(values)
        about = [f"The Workbench's model. {_origin(now)}{_miss(now)} "]
        about.append(page_link("Change this on the Workbench", ""))
    standing, back = "At the fit" if is_fitted else "Not calibrated", []
    if now.left_fit:
        standing = "The parameters have left the fit"
        back = [action("Back to the fit", dict.fromkeys(edits))]
    status = html.Div(
        [html.Span([html.Strong(name), standing]), *back],
        className="status" if is_fitted and not now.left_fit else "status left",
    )
    return [html.Div([html.Dl(shown), status], className="summary"), caption(about), *_matched(now)]


def _implied_origin(now: Implied) -> str:
    fit, hidden = now.options, len(parameters(now)) - MOST_SHOWN
    whose = "From the Market page's quotes" if now.is_coterminal else "The Market page's model"
    kind = "co-terminal swaption" if now.is_coterminal else f"{fit.quotes.instrument} quote"
    return (
        f"{whose}, fitted to {counted(len(fit.quotes), kind)} within {10_000 * fit.rmse:.2f} bp "
        f"(RMSE). {now.origin}"
    ) + f" Not shown: {counted(hidden, 'later step')} of σ." * (hidden > 0)


def _matched(now: Current) -> list[Component]:
    if now.market is None:
        return []
    sentence = f"Today's curve: {now.market.origin()}. It {now.market.description()}. "
    link = page_link("Change this on the Market page", "market", {VIEW_KEY: CURVE})
    return [caption([sentence, link])]


def _origin(now: Current) -> str:
    if now.selection is None:
        return "No data are in use."
    sources = [source for source in (now.selection.source, now.selection.euro_source) if source]
    titles = " and ".join(source.title() for source in sources)
    dates = now.fit.history.index if now.fit else now.selection.panel.rates.index
    sentences = [f"Data: {titles}."]
    if isinstance(dates, pd.DatetimeIndex) and now.fit:
        today = "" if now.market and now.market.is_separate else ", which is taken as today"
        sentences.append(f"Fitted from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}{today}.")
    reading = now.selection.panel.reading
    if not now.selection.source.is_example and reading:
        sentences.append(f"Quotes: {convention_sentence(reading)}")
    return " ".join([*sentences, *filter(None, (source.credit() for source in sources))])


def _miss(now: Current) -> str:
    """A fit over many dates can be far from the last one, and every price then is too."""
    if now.market or now.fit is None or now.fit.market is None:
        return ""
    with suppress(InputError):  # no bond price at some tenor
        gaps = now.model.yields(now.fit.tenors) - now.fit.market.iloc[-1].to_numpy()
        if np.isfinite(gaps).any():
            rmse = basis_points(float(np.sqrt(np.nanmean(gaps**2))))
            return (
                f" Today's model yields miss the market's by {rmse} (RMSE); “Match the market "
                "curve” closes the gap."
            )
    return ""


def warnings(now: Current, instrument: Instrument) -> list[Component]:
    """What makes every price on the page doubtful, beyond the fit's verdict."""
    maturity, half_life = instrument.end, now.model.base.half_life()
    sentences = doubts(now)
    if 0 < reach(now) < maturity:
        sentences.append(
            f"The market yields in use end at {duration(reach(now))}, and this instrument runs to "
            f"{duration(maturity)}. Its price rests on an extrapolation."
        )
    ungraded = now.fit is None or now.left_fit
    if ungraded and isinstance(instrument, Option) and half_life and half_life < FLEETING:
        sentences.append(
            f"Shocks to this model halve in {number(365 * half_life, 2)} days, so its term rates "
            "hardly move, and options come out far cheaper than a market would price them. Try "
            "another model, a longer window or a lower speed."
        )
    return [*data_warnings(now.selection), *(notice(each, "warning") for each in sentences)]


def doubts(now: Current) -> list[str]:
    """Where the parameters are not the market's, though they might pass for it."""
    if isinstance(now, Implied):
        return list(now.doubts)
    if now.fit is None or now.selection is None:
        return ["Not calibrated: no data are chosen, so the parameters are as you set them."]
    is_own_curve = now.market and not now.market.source.is_example
    if is_own_curve and now.selection.source.is_example and not now.left_fit:
        return [
            "The curve is yours, but the volatility and the mean reversion are fitted to an "
            "example history. Type your own over them, or calibrate to your option quotes."
        ]
    return []


def unused_files(now: Current, state: State) -> list[Component]:
    """Whoever gave the Market page a file, and came here by the menu, expects it to count."""
    changes: dict[str, str | None]
    if isinstance(now, Implied):
        return []
    if QUOTES in state:
        unused, label, changes = "option quotes are", "Calibrate to them", {SOURCE.key: MARKET}
    elif CURVE in state and now.market is None:
        unused, label, changes = "curve is", "Match it", {SHIFTED.key: "1"}
    else:
        return []
    return [notice([f"The Market page's {unused} not in use. ", action(label, changes, "link")])]


def reach(now: Current) -> float:
    """The longest tenor that the model's curve was made to follow."""
    if isinstance(now, Implied):
        return max(getattr(now.options.curve, "tenors", ()), default=0.0)
    if now.market:
        return now.market.reach
    return 0.0 if now.fit is None or now.fit.market is None else float(np.max(now.fit.tenors))


def about_the_model(now: Current) -> list[Component]:
    model = now.model
    sentences = [note for note in model.notes() if note != model.base.price_caveat]
    sentences += matching_notes(now)
    if isinstance(now, Implied):
        sentences.append("A function of time in the rate makes the model reprice today's curve.")
    fit = now.options if isinstance(now, Implied) else now.fit
    on_fit = titled_notes("Notes on the fit", fit.notes if fit else ())
    return [equations(model.base.sde), caption(model.base.usage), notes(sentences), *on_fit]
