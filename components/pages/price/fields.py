"""The Price page's URL keys."""

from components.state.fields import Choice, Number, State
from components.state.keys import MODEL_KEYS, TERM_KEYS
from components.ui.forms import TermForm
from engine.pricing.engines.base import Sampling
from engine.pricing.instruments.registry import FIRST, INSTRUMENTS
from engine.simulation.discounted import MOST_STEPS_A_YEAR

INSTRUMENT = Choice(
    "price.instrument", "Instrument", {key: each.title for key, each in INSTRUMENTS.items()}, FIRST
)
SAMPLING = TermForm("price.", Sampling)
STEPS_PER_YEAR = Number("price.steps_per_year", "Steps a year", 0, 1, MOST_STEPS_A_YEAR, whole=True)

# What the curves and tables around the price depend on, and what the price itself does.
CONTRACT_KEYS = (*MODEL_KEYS, INSTRUMENT.key, *TERM_KEYS, SAMPLING.key("seed"))
PRICE_KEYS = (*CONTRACT_KEYS, SAMPLING.key("paths"), STEPS_PER_YEAR.key)


def terms(state: State) -> TermForm:
    """A notional of a million makes prices and sensitivities amounts that are easy to read."""
    return TermForm("price.", INSTRUMENTS[INSTRUMENT.read(state)], {"notional": 1e6})
