"""Every instrument, by its URL key."""

from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.bonds import Bond, BondOption
from engine.pricing.instruments.swaps import Cap, Swap, Swaption

_DECLARED: tuple[type[Instrument], ...] = (Bond, BondOption, Cap, Swap, Swaption)
INSTRUMENTS = {instrument.key: instrument for instrument in _DECLARED}
# The one to show before any is chosen.
FIRST = Cap.key
