"""What headings and titles say of option quotes. Patterns match folded text."""

import math
import re

from engine.data.tenors import span_years, unit_years
from engine.data.words import any_word, fold

EXPIRY = any_word(r"expir\w* exp option\w* opt exercise start verfall\w*")
TENOR = any_word(r"tenors? tenore swaps? swap(?:tenor|term|length) underlying length tail")
MATURITY = any_word(r"maturit\w* mat terms? end final laufzeit")
STRIKE = any_word(r"strikes? stk k")
OFFSET = any_word(r"offsets? spreads? moneyness relative rel")
SHIFT = any_word(r"shifts? displacement")
VOLATILITY = any_word(r"\w*vols? \w*volatilit\w* vola ivs? sigma")
VALUE = any_word(r"quotes? values? mid market atmf? bps?")
PRICE = any_word(r"prices? premium premia pv npv model error weights?")
SIDE = any_word(r"bid ask offer")
MID = any_word(r"mid")
AT_THE_MONEY = any_word(r"atmf?")
INSTRUMENT_WORDS = {
    "swaption": any_word(r"swaptions? swpn"),
    "cap": any_word(r"caps? floors? capfl\w*"),
}
CAPLETS = any_word(r"caplets? floorlets? optionlets?")
KIND_WORDS = {
    "normal": any_word(r"(?<!log.)norm(?:al)?(?:vols?)? bachelier nvols? bpvols?"),
    "black": any_word(r"black\w* log.?normal\w* lnvols? sln shifted"),
}
BOTH_KINDS = "The file has normal and Black quotes. Set which to read."
SHIFTED = any_word(r"shift\w* displace\w* sln")
SHIFT_SIZE = re.compile(
    r"(?:shift\w*|displacement)(?: of| by)?[ :=(]*(\d+(?:[.,]\d+)?) ?(%|bp|)"
    r"|(\d+(?:[.,]\d+)?) ?(%|bp)s? shift"
)
_SPAN = r"(\d+(?:[.,]\d+)?)[ -]?([a-z]+)\.?"
_PERIOD = re.compile(rf"{_SPAN}(?: ?(\d+) ?m)?")
_PAIR = re.compile(r"(\d[\d.]* ?[a-wyz]*?) ?(?:x|×|into|[-/*]|(?<=[a-z])) ?(\d[\d.]* ?[a-z]*)")


def label_years(text: str) -> float:
    """The years in a cell that is only a period, such as 18M, 1Yr or 1Y6M; else NaN."""
    if not (found := _PERIOD.fullmatch(fold(text))):
        return math.nan
    if math.isnan(unit := unit_years(found[2])):
        return math.nan
    return span_years(float(found[1].replace(",", ".")), unit) + int(found[3] or 0) / 12


def pair_years(text: str) -> tuple[float, float]:
    """The expiry and the tenor in 1Yx5Y, 1y into 5y, 3M10Y or 2x8; else NaN."""
    if not (found := _PAIR.fullmatch(fold(text))):
        return math.nan, math.nan
    first, second = (label_years(p if p[-1].isalpha() else f"{p}y") for p in found.groups())
    return first, second


def one_of(patterns: dict[str, re.Pattern[str]], *places: str) -> str | None:
    """What the first place that names any of them names, unless it names several."""
    for words in places:
        if found := [name for name, pattern in patterns.items() if pattern.search(words)]:
            return None if found[1:] else found[0]
    return None
