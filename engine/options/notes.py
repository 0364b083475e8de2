"""What a careful reader of a fit to option quotes would notice."""

import numpy as np

from engine.arrays import Array
from engine.data.volatilities.quotes import named
from engine.data.words import counted, listed
from engine.models.shifted import Curve
from engine.options.book import Book
from engine.options.families import SteppedFamily
from engine.options.search import BP, Search

QUOTE_NOISE = 0.25  # basis points: no quote is known better
POOR_FIT = 0.1  # of the mean quote
_BUMP = 1e-5


def unidentified(search: Search, values: Array, errors: Array) -> list[int]:
    """The fitted unknowns whose standard error, at the quotes' noise, is a large change."""
    unknowns = search.family.unknowns
    fitted = np.flatnonzero(search.free).tolist()
    inside = [i for i in fitted if unknowns[i].low < values[i] < unknowns[i].high]
    if not inside:
        return []
    slopes = np.empty((len(errors), len(inside)))
    for column, i in enumerate(inside):
        moved = values.copy()
        moved[i] -= np.sign(values[i]) * _BUMP * max(abs(values[i]), unknowns[i].scale) or _BUMP
        slopes[:, column] = (search.errors(moved) - errors) / _BUMP
    noise = max(QUOTE_NOISE, np.sqrt(errors @ errors / max(len(errors) - len(inside), 1)))
    _, sizes, directions = np.linalg.svd(slopes, full_matrices=False)
    spreads = noise * np.linalg.norm(directions.T / np.maximum(sizes, 1e-4), axis=1)
    return [i for i, spread in zip(inside, spreads, strict=True) if spread > 1]


def fit_notes(search: Search, values: Array, errors: Array, loose: list[int]) -> list[str]:
    family, notes = search.family, []
    book, unknowns = family.book, family.unknowns
    starved = np.zeros(len(errors), dtype=bool)
    for i in np.flatnonzero(search.free).tolist():
        unknown, value = unknowns[i], values[i]
        if unknown.low < value < unknown.high:
            continue
        if unknown.name == "rho":
            notes.append(
                f"The correlation ρ is at its bound of {value:+.0f}, so one shock drives both "
                "factors. These quotes say little of how rates move apart: hold rho before "
                "pricing what depends on that."
            )
        elif isinstance(family, SteppedFamily) and i and value == unknown.low:
            starved |= np.isclose(book.last_expiries, family.expiries[i - 1])
        else:
            notes.append(
                f"{unknown.symbol} stopped at {value:g}, a bound of the search, and is no "
                f"estimate. Hold {unknown.name}, or try another model."
            )
    if starved.any():
        notes.append(
            f"Matching {named(book.labels, starved)} would need a negative variance: earlier "
            "expiries already carry more than is quoted. So σ is 0 in the step before, and the fit "
            "is not exact. Check the quotes, leave those out, or hold a higher kappa."
        )
    if loose:
        notes.append(
            f"The quotes cannot identify {listed([unknowns[i].symbol for i in loose], 8)}: far "
            "different values fit about as well. Hold a parameter, or add quotes of other "
            "expiries and tenors."
        )
    speeds = [
        u.symbol for u, v in zip(unknowns, values, strict=True) if "kappa" in u.name and v < 0
    ]
    if speeds:
        notes.append(
            f"With {listed(speeds)} below 0, rates do not revert, and volatility grows with "
            "maturity. Take care with prices beyond the quotes."
        )
    if (rmse := np.sqrt(np.mean(errors**2))) > POOR_FIT * search.market.mean() / BP:
        worst = int(np.abs(errors).argmax())
        notes.append(
            f"The fit is poor: it misses by {rmse:.1f} bp on the whole, and {book.labels[worst]} "
            f"by {abs(errors[worst]):.1f} bp. Select the quotes near what you will price, at one "
            "strike: these models have next to no smile."
        )
    return notes


def curve_notes(book: Book, curve: Curve) -> list[str]:
    end = max(getattr(curve, "tenors", ()), default=np.inf)
    if not (past := book.ends > end + 7 / 365).any():
        return []
    return [
        f"The curve's last quote is at {end:.4g} years, and is extrapolated for "
        f"{counted(int(past.sum()), 'quote')} past its end: {named(book.labels, past)}. "
        "Give a longer curve, or leave them out."
    ]
