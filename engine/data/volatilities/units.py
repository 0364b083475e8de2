"""Whether quotes are normal or Black, their unit, and their shift."""

import numpy as np

from engine.arrays import Array
from engine.data.vocabulary import unit_named
from engine.data.volatilities import words
from engine.data.volatilities.page import PER_UNIT
from engine.data.volatilities.quotes import BLACK, KINDS, NORMAL
from engine.errors import InputError

# Where the median quote can lie.
CREDIBLE = {
    (NORMAL, "decimal"): (0.0001, 0.08),
    (NORMAL, "percent"): (0.04, 8),
    (NORMAL, "bp"): (4, 1200),
    (BLACK, "decimal"): (0.02, 4),
    (BLACK, "percent"): (2, 400),
}
KIND_NAMES = {NORMAL: "normal", BLACK: "Black"}
UNIT_NAMES = {"decimal": "decimals", "percent": "percent", "bp": "basis points"}


def kind_and_unit(
    values: Array, quote: str | None, unit: str | None, places: list[str], notes: list[str]
) -> tuple[str, str]:
    """The one reading that the keywords, the sizes and the words in `places` leave."""
    typical = float(np.median(values))
    told = words.one_of(words.KIND_WORDS, *places)
    kind = quote or told
    if quote and told and quote != told:
        notes.append(f"The file calls its quotes {KIND_NAMES[told]}, against the setting.")
    if kind and unit:
        left = [(kind, unit)]
    else:
        left = [
            (k, u)
            for (k, u), (low, high) in CREDIBLE.items()
            if low <= typical <= high and kind in (None, k) and unit in (None, u)
        ]
    for named in filter(None, map(unit_named, places)):  # a title's unit may be the strikes'
        left = [each for each in left if each[1] == named] or left
    readings = [f"{KIND_NAMES[k]} volatilities in {UNIT_NAMES[u]}" for k, u in left]
    if len(left) == 1:
        notes.append(f"The quotes, around {typical:.4g}, were read as {readings[0]}.")
        return left[0]
    kinds, units = ({each[i]: None for each in left} for i in (0, 1))
    doubt = f"could be {' or '.join(readings)}" if left else "are of no usual size"
    if kind is None and len(kinds) != 1:
        message = (
            f"The quotes, around {typical:.4g}, {doubt}. Set whether they are normal or Black."
        )
        raise InputError(message, "quote", KINDS)
    message = f"The quotes, around {typical:.4g}, {doubt}. Set their unit."
    raise InputError(message, "unit", list(units or PER_UNIT))


def stated_shift(text: str, notes: list[str]) -> float:
    """The shift of Black quotes that a title states. It must, if it calls them shifted."""
    if found := words.SHIFT_SIZE.search(text):
        size, sign = float((found[1] or found[3]).replace(",", ".")), found[2] or found[4]
        shift = size / (10_000 if sign == "bp" else 100 if sign or size >= 0.2 else 1)
        notes.append(f"The file states a shift of {100 * shift:g}%.")
        return shift
    if words.SHIFTED.search(text):
        raise InputError(
            "The file calls its quotes shifted, but not by how much. Set the shift, as a decimal.",
            "shift",
            ("0.01", "0.02", "0.03"),
        )
    return 0.0
