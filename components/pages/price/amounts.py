"""Amounts of money, as the page writes them."""

import math

from components.ui.formats import number

# Amounts are written to a hundred-millionth of the notional: cents on a million.
PLACES = 8


def money(value: float, notional: float, signed: bool = False) -> str:
    places = max(PLACES - math.floor(math.log10(notional)), 0)
    if places > 2 * PLACES or abs(value) >= 1e16:
        return number(value, 6)
    rounded = round(value, places) + 0.0  # no minus on a zero
    return f"{rounded:{'+' if signed and rounded else ''},.{places}f}".replace("-", "−")
