"""How long work says how far it has come."""

from collections.abc import Callable

# Called with the fraction done and a few words on the step under way.
Progress = Callable[[float, str], None]
# Pricing has one step, so its public `progress` takes the fraction alone.
FractionDone = Callable[[float], object]


def quietly(fraction: float, text: str = "") -> None:
    """The report, of either kind, of a caller who wants none."""
