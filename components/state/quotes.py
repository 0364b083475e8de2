"""Today's option quotes, the curve that goes with them, and the model calibrated to both."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from components.background.jobs import job
from components.server.capacity import FILES
from components.state.curves import CURVE_INPUTS, todays_curve
from components.state.fields import Choice, Number, State, subset
from components.state.sources import CURVE, QUOTES, Source
from engine import InputError, Volatilities
from engine.curves.base import YieldCurve
from engine.data.remedies import reason_of
from engine.data.volatilities.files import read_volatilities
from engine.data.volatilities.quotes import LONGEST, TIMES
from engine.data.words import quoted
from engine.models.base import Model
from engine.models.parameters import Parameter
from engine.options import families
from engine.options.coterminal import USUAL_KAPPA
from engine.options.example import example_market
from engine.options.fit import OptionFit, calibrate_to_options
from engine.pricing.instruments.common import FREQUENCY
from engine.progress import Progress

KEYWORDS = ("instrument", "quote", "unit", "sheet", "column", "layout", "encoding", "separator")
CONSTANT, STEPPED, TWO_FACTORS = "hull-white", "stepped", "g2"
FAMILIES: dict[str, type[families.Family]] = {
    CONSTANT: families.ConstantFamily,
    STEPPED: families.SteppedFamily,
    TWO_FACTORS: families.TwoFactorFamily,
    "cir": families.SquareRootFamily,
}
_MODEL_OF = {family: model for model, family in families.FAMILIES.items()}
QUICK_QUOTES = 150
SIMULATED = "Quotes and curve: a simulated market day, not market data."

OPTION_MODEL = Choice("options.model", "Model", {k: f.title for k, f in FAMILIES.items()})
HELD_KAPPA = Number("options.kappa", "Hold κ at", 0, -0.3, 10, "1/y")
PAYMENTS = Choice(
    "options.frequency",
    "Payments",
    {"": "As usual", **{str(count): name for count, name in (FREQUENCY.choices or {}).items()}},
)
SHIFT = Number(f"{QUOTES}.shift", "Shift", 0, 0, 50, "%")
# The least and the most of each of the quotes' times that are fitted.
RANGES = {
    name: (
        Number(f"options.{name}_from", f"{name.title()} from", 0, 0, LONGEST, "years"),
        Number(f"options.{name}_to", "to", LONGEST, 0, LONGEST, "years"),
    )
    for names in TIMES.values()
    for name in names
}
STRIKE = Number("options.strike", "Strike", 0, -100, 100, "%")
AT_THE_MONEY = "atm"
SELECTION_KEYS = (*(end.key for ends in RANGES.values() for end in ends), STRIKE.key)
KAPPA_HELD = (
    f"With one quote an expiry, the steps of σ use up the quotes, so κ is held at {USUAL_KAPPA}. "
    "To choose another, type it under “Hold κ at”."
)

FILE_KEYS = (QUOTES, CURVE)
DAY_KEYS = (QUOTES, *CURVE_INPUTS)
OPTION_FIT_KEYS = (*DAY_KEYS, "options")

_example = cache(example_market)


def quotes_source(state: State) -> Source | None:
    """None for the simulated quotes."""
    choices = {key.partition(".")[2]: value for key, value in subset(state, [QUOTES]).items()}
    return Source(QUOTES, choices.pop(""), choices) if QUOTES in state else None


def is_simulated_day(state: State) -> bool:
    return not any(key in state for key in FILE_KEYS)


def option_quotes(state: State) -> Volatilities:
    """Raises the reader's InputError, whose `argument` is the URL key that settles it."""
    if (source := quotes_source(state)) is None:
        return _example()[1]
    source.names()  # a removed upload must not live on in a cache
    return _reading(state)


def market_day(state: State) -> tuple[YieldCurve, Volatilities]:
    """The simulated quotes keep their own curve until a file is given."""
    if is_simulated_day(state):
        return _example()
    return todays_curve(state).curve, option_quotes(state)


def origin(state: State) -> str:
    if is_simulated_day(state):
        return SIMULATED
    source = quotes_source(state)
    name = quoted(source.title(), 80) if source else "simulated, not market data"
    return f"Quotes: {name}. Curve: {todays_curve(state).origin()}."


def mismatch(state: State) -> list[str]:
    """A warning where one half of the day is the user's and the other an example."""
    if is_simulated_day(state):
        return []
    is_example = todays_curve(state).source.is_example
    if QUOTES not in state and not is_example:
        return ["The curve is yours, but the option quotes are simulated. Give that day's quotes."]
    if QUOTES in state and is_example:
        return ["The option quotes are yours, but the curve is an example. Give that day's curve."]
    return []


def fitted_parameters(model: Model) -> tuple[Parameter, ...]:
    """Under a Gaussian model the curve takes the place of the levels and today's factors."""
    levels = ("theta", "r0") if isinstance(model.base, _MODEL_OF[families.SquareRootFamily]) else ()
    names = ("kappa", "sigma", "rho", *levels)
    return tuple(p for p in model.base.parameters() if p.name.startswith(names))


def selected(quotes: Volatilities, state: State) -> Volatilities:
    keep = np.ones(len(quotes), dtype=bool)
    for name in TIMES[quotes.instrument]:
        least, most = (end.read(state) for end in RANGES[name])
        keep &= (least - 1e-9 <= quotes.column(name)) & (quotes.column(name) <= most + 1e-9)
    if state.get(STRIKE.key) == AT_THE_MONEY:
        keep &= np.isnan(quotes.column("strike"))
    elif (strike := STRIKE.given(state)) is not None:
        keep &= np.isclose(100 * quotes.column("strike"), strike)
    if not keep.any():
        raise InputError("No quote is left. Widen the ranges under “Fit only some quotes”.")
    return quotes if keep.all() else quotes.select(keep)


def _is_slow(state: State) -> bool:
    return len(market_day(state)[1]) > QUICK_QUOTES or OPTION_MODEL.read(state) != CONSTANT


@job("quotes-reading", "Reading the quotes", (QUOTES,))
def _reading(state: State, _: Progress) -> Volatilities:
    source = quotes_source(state)
    assert source
    keywords: dict[str, Any] = {k: source.choices[k] for k in KEYWORDS if k in source.choices}
    if (shift := SHIFT.given(state)) is not None:
        keywords["shift"] = shift / 100
    file, *others = source.files()
    if others:
        raise InputError("Option quotes are read from one file. Give one.")
    try:
        with FILES.place():
            return read_volatilities(file, **keywords)
    except InputError as error:
        key = f"{QUOTES}.{error.argument}" if error.argument in (*KEYWORDS, "shift") else None
        reason = reason_of(error).replace(", as a decimal.", ".")
        raise InputError(reason, key, error.choices) from None


@job("option-fit", "Calibrating to the option quotes", OPTION_FIT_KEYS, _is_slow)
def option_fit(state: State, progress: Progress) -> OptionFit:
    name, kappa = OPTION_MODEL.read(state), HELD_KAPPA.given(state)
    curve, given = market_day(state)
    chosen = selected(given, state)
    expiries = np.unique(chosen.column(TIMES[chosen.instrument][0]))
    must_hold = name == STEPPED and kappa is None and len(set(chosen.labels)) == len(expiries)
    kappa = USUAL_KAPPA if must_hold else kappa
    hold = {} if kappa is None else {"kappa1" if name == TWO_FACTORS else "kappa": kappa}
    frequency = int(PAYMENTS.read(state) or 0) or None
    model = _MODEL_OF[FAMILIES[name]]
    try:
        fit = calibrate_to_options(
            model, curve, chosen, frequency=frequency, hold=hold, progress=progress
        )
    except InputError as error:
        raise InputError(str(error)) from None  # its arguments are no URL keys
    return replace(fit, notes=(KAPPA_HELD, *fit.notes)) if must_hold else fit
