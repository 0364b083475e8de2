"""Every instrument, by its URL key."""

from engine.pricing.bonds import Bond, BondOption
from engine.pricing.instrument import Instrument
from engine.pricing.swaps import Cap, Swap, Swaption

_DECLARED: tuple[type[Instrument], ...] = (Bond, BondOption, Cap, Swap, Swaption)
INSTRUMENTS = {instrument.key: instrument for instrument in _DECLARED}
# The one to show before any is chosen.
FIRST = Cap.key
