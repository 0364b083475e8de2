"""The made-up market day that ships with the project."""

from dataclasses import replace

from engine.curves.files import read_curve
from engine.curves.zero import ZeroCurve
from engine.data.examples import Example
from engine.data.volatilities.files import read_volatilities
from engine.data.volatilities.quotes import Volatilities

CURVE = Example(
    "Swap curve (simulated)",
    "Simulated: made-up annual par swap rates. Not market data.",
    "simulated_swap_curve.csv",
)
SWAPTIONS = Example(
    "Swaption matrix (simulated)",
    "Simulated: normal volatilities of a two-factor model, with noise. Not market data.",
    "simulated_swaptions.csv",
)


def example_market() -> tuple[ZeroCurve, Volatilities]:
    """Its curve and its swaptions, which have annual fixed legs. Their notes say 'simulated'."""
    curve, quotes = read_curve(CURVE.file()), read_volatilities(SWAPTIONS.file())
    quotes.notes = (SWAPTIONS.credit, *quotes.notes)
    return replace(curve, notes=(CURVE.credit, *curve.notes)), quotes
