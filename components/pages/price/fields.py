"""The Price page's URL keys."""

import re

from components.state.fields import Choice, Flag, Number, State
from components.state.keys import EDIT, MODEL_KEYS, TERM_KEYS
from components.state.quotes import OPTION_FIT_KEYS
from components.ui.forms import TermForm
from engine import InputError, Swaption
from engine.options.coterminal import USUAL_KAPPA
from engine.pricing.engines.base import Sampling
from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.registry import FIRST, INSTRUMENTS
from engine.pricing.terms import LONGEST
from engine.simulation.discounted import MOST_STEPS_A_YEAR

WORKBENCH, MARKET = "workbench", "market"
PERIOD = re.compile(r"([\d.,]+) ?([my])", re.IGNORECASE)

SOURCE = Choice(
    "price.model",
    "Calibrated to",
    {WORKBENCH: "A history (Workbench)", MARKET: "Option quotes (Market)"},
)
COTERMINAL = Flag("price.coterminal", "Co-terminal calibration")
COTERMINAL_KAPPA = Number("price.coterminal.kappa", "κ, held", USUAL_KAPPA, -0.3, 10, "1/y")
INSTRUMENT = Choice(
    "price.instrument", "Instrument", {key: each.title for key, each in INSTRUMENTS.items()}, FIRST
)
# Where this key is absent, `maturity` ends a swaption's swap.
TENOR = Number("price.tenor", "The swap's length", 0, 0.001, LONGEST, "years")
CHECK = Flag("price.check", "Monte Carlo check")
SAMPLING = TermForm("price.", Sampling)
STEPS_PER_YEAR = Number("price.steps_per_year", "Steps a year", 0, 1, MOST_STEPS_A_YEAR, whole=True)

# What the model depends on, and the terms are among it for the sake of a co-terminal fit.
CHOICE_KEYS = (
    *MODEL_KEYS,
    *OPTION_FIT_KEYS,
    *TERM_KEYS,
    EDIT,
    *(field.key for field in (SOURCE, COTERMINAL, COTERMINAL_KAPPA, INSTRUMENT, TENOR)),
)
# What the curves and tables around the price depend on, and what the price itself does.
CONTRACT_KEYS = (*CHOICE_KEYS, SAMPLING.key("seed"))
PRICE_KEYS = (*CONTRACT_KEYS, SAMPLING.key("paths"), STEPS_PER_YEAR.key)


def terms(state: State) -> TermForm:
    """A notional of a million makes prices and sensitivities amounts that are easy to read."""
    return TermForm("price.", INSTRUMENTS[INSTRUMENT.read(state)], {"notional": 1e6})


def typed_instrument(state: State) -> Instrument:
    form, kind = terms(state), INSTRUMENTS[INSTRUMENT.read(state)]
    state = in_years(state)
    with form.blaming(state, otherwise=("tenor", "maturity")):
        keywords = form.read(state)
        if kind is Swaption and (tenor := TENOR.given(state)):
            keywords["maturity"] = end = keywords.get("expiry", Swaption.expiry) + tenor
            if end > LONGEST:
                raise InputError(
                    f"The swap would end in {end:g} years, past the limit of {LONGEST}. Shorten "
                    "it, or choose an earlier expiry.",
                    TENOR.key,
                )
        return kind(**keywords)


def in_years(state: State) -> dict[str, str]:
    """A swaption's times may be typed as they are quoted: 6m into 5y."""
    periods = ((key, PERIOD.fullmatch(state.get(key, ""))) for key in ("price.expiry", TENOR.key))
    return {**state, **{k: p[1] + "/12" * (p[2].lower() == "m") for k, p in periods if p}}


def is_checked(state: State) -> bool:
    """A link that sets up the simulation is one that shows it."""
    if CHECK.key in state:
        return CHECK.read(state)
    return any(key in state for key in (*SAMPLING.keys, STEPS_PER_YEAR.key))
