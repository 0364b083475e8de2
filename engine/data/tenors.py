"""Tenors as people and publishers spell them, and the one label that each gets here."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from engine.data.vocabulary import SPREAD
from engine.data.words import LONGEST_LABEL, any_word, fold

TenorSpan = tuple[float, float]  # a count, and its unit in years

DAY, WEEK, MONTH, YEAR = 1 / 365, 7 / 365, 1 / 12, 1.0
LONGEST_TENOR = 100.0
_USUAL_DAYS = {1, 2, 7, 14, 21, 28, 91, 182, 364, 365, *range(30, 1081, 30)}
_BILL_WEEKS = {1, 2, 4, 6, 8, 13, 17, 26, 39, 52}

# English, German, Dutch, French, Spanish, Portuguese, Italian, Nordic, Finnish, Slovak, Czech,
# Polish, Slovenian, Croatian, Hungarian and Romanian, folded.
_UNITS = {
    DAY: r"d days? tage?n? tages\w* dag\w* jours? dias? giorn[oi] gg pv paiva\w* den dn[iuy]\w* "
    r"dnov\w* denn\w* dzien dan dana nap napos zile?",
    WEEK: r"w wks? weeks? wochen?\w* wo weken s sem semaines? semanas? settiman[ae] v veck\w+ "
    r"uger? uker? vko? viik\w+ t tyzd\w* tyd\w* tyg\w* tydz\w* ted\w+ tjed\w+ het hetes saptaman\w",
    MONTH: r"m md mos? mths? mnths? mons? months? monat\w* maand\w* mnd mois mes meses mes[ei] man "
    r"manad\w* maned\w* mdr kk kuukau\w+ mesia\w+ mesic\w* mesac\w* mies\w* mesec\w* mjesec\w* "
    r"ho honap\w* havi luna luni",
    YEAR: r"y yrs? years? j jahr\w* jaar jaren a ans? annees? anos? ann[oi] ar aar vuo\w+ r "
    r"rok\w* rocn\w* lat lata let[aoi]? letn\w+ godin\w ev eves ani",
}
_UNIT_PATTERNS = {years: re.compile("|".join(words.split())) for years, words in _UNITS.items()}
_NUMBER_WORDS = {
    1: "one ein eine un une una uno jeden jedno",
    2: "two zwei deux dos due dva dvoj dvou",
    3: "three drei trois tres tre tri troj",
    4: "four vier",
    5: "five funf cinq cinco",
    6: "six sechs seis sei sest",
    7: "seven sieben",
    9: "nine neun neuf nueve nove devat devet",
    10: "ten zehn dix diez dieci desat deset",
    12: "twelve zwolf douze doce dodici dvanast dvanact",
    20: "twenty",
    30: "thirty",
}
_NUMBERS = {word: number for number, words in _NUMBER_WORDS.items() for word in words.split()}
_SPELLED = re.compile(rf"\b({'|'.join(sorted(_NUMBERS, key=len, reverse=True))})[ -]?([a-z]{{3,}})")
_NUMBER_FIRST = re.compile(r"(?<![\d/])(\d{1,5}(?:[.,]\d+)?)(?:[ .-]| - )?([a-z]+)0?(?![a-z\d])")
_UNIT_FIRST = re.compile(r"(?:(?<![a-z\d])|riflgfc)([dwmy]|month |year )(\d{1,3})(?![a-z\d])")
_YEARS_AND_MONTHS = re.compile(r"(\d{1,2})[ -]?(?:y|years?)[ -]?(\d{1,2})[ -]?(?:m|months?)\b")
# Spellings that leave the unit out or bury it, with what they mean.
_CODES = [
    (re.compile(code), meaning)
    for code, meaning in (
        (r"\b(?:[dw]?gs|dfii|dswp|threefy|sven(?:1?f|p?y))(\d\d?)\b", r"\1y"),  # FRED, the Fed
        (r"\b[dw]?tb(\d)(?:ms)?\b", r"\1m"),
        (r"\b[a-z]{3}(\d\d?[mw]|on)[tk]?d156n\b", r"libor \1"),
        (r"\bir3tib|\bstint\b|\^irx", "3m"),  # the OECD, Yahoo
        (r"\birlt|\bltint\b|\^tnx", "10y"),
        (r"\^fvx", "5y"),
        (r"\^tyx", "30y"),
        (r"\br(\d\d)(?:x|(\d))x\b", r"\1.\g<2>0y"),  # the Bundesbank
        (r"\bzc(\d\d?)(\d\d)yr\b", r"\1.\2y"),  # the Bank of Canada, in hundredths of a year
        (r"(?:bor|\b[a-z]{2})(\d\d?y|sw)[dt]\b", r" \1"),  # Reuters
        (r"(?<!\d)(\d\d?)年", r"\1y"),
    )
]
# Neither a band of maturities nor the length of a history is a tenor.
_NO_TENOR = re.compile(
    r"(?<![\w.,/-])\d\d?(?:-| to | bis )\d\d?[ -]?[a-z]+|\bover \d\d?[ -]?y[a-z]*"
    r"|\b(?:last|past|letzten?|posledn\w+) \d+ [a-z]{3,}|\b\d+[ -][a-z]+ (?:history|chart|ago)\b"
)
# ON and SW are words or initials too, so they count only with nothing but these around them.
_BESIDE = re.compile(r"\(.*\)|\[.*\]|\b(?:\w*bor|\w*bid|ask|offer|rate|fixing|pct|p\.a)\b|\W")
_INITIALS = {"on": 1, "sn": 3, "sw": 7}
_CAPITAL_ON = re.compile(r"(?<![A-Za-z])ON(?![A-Za-z]|[ _]+[A-Z\d])")
# Tomorrow-next and spot-next last a day too; they are placed on the day when they end.
_NAMED = (
    (any_word(r"s/w spot.?week"), WEEK),
    (any_word(r"t/n tn tom.?next tomorrow.?next"), 2 * DAY),
    (any_word(r"s/n spot.?next"), 3 * DAY),
    (
        any_word(
            r"o/n o\.n o-n (?<=bor.)on (?<=bid.)on \w+boron over.?night "
            r"tagesgeld jour.le.jour day.to.day irt.dtd \w*[eoz]onia skonia polonia estr ester "
            r"ecbestr\w+ euro.short.term.rate sofr saron corra tonar? "
            r"swestr nowa effr obfr dff fedfunds fed(?:eral)?.funds iudsoia cash.rate"
        ),
        DAY,
    ),
)


def tenor_years(label: str) -> float:
    """The tenor in years that a label such as '3 Mo', 'O/N' or 'DGS10' names; NaN if none.

    A month is 1/12, a week 7/365 and a day 1/365, but multiples of 30 days are months.
    """
    return span_years(*tenor_span(label))


def tenor_span(label: str) -> TenorSpan:
    """The count and the unit, in years, that a label names; NaN if it names none."""
    return _span(label[:LONGEST_LABEL])


@lru_cache(maxsize=1024)
def _span(label: str) -> TenorSpan:
    text = fold(label)
    if SPREAD.search(text):
        return math.nan, math.nan
    if both := _YEARS_AND_MONTHS.search(text):
        return (12 * int(both[1]) + int(both[2])) or math.nan, MONTH
    for code, meaning in _CODES:
        if found := code.search(text):
            text = found.expand(meaning).strip()
            break
    text = _NO_TENOR.sub("", text)
    pairs = [
        *((float(n.replace(",", ".")), word) for n, word in _NUMBER_FIRST.findall(text)),
        *((_NUMBERS[n], word) for n, word in _SPELLED.findall(text)),
        *((float(n), word.strip()) for word, n in _UNIT_FIRST.findall(text)),
    ]
    # In a sentence these letters are words of their own.
    prose = ("a", "r", "s", "t", "v") if len(text.split()) > 3 else ()
    spans = [(number, unit_years(word)) for number, word in pairs if word not in prose]
    if spans := [span for span in spans if DAY <= span_years(*span) <= LONGEST_TENOR]:
        is_swap = re.search(r"\b(?:swaps?|irs)\b", text)  # the shorter is its floating leg's
        return max(spans, key=math.prod) if is_swap else spans[0]
    for pattern, years in _NAMED:
        if pattern.search(text):
            return round(years / DAY), DAY
    if days := _INITIALS.get(_BESIDE.sub("", text)):
        return days, DAY
    return (1, DAY) if _CAPITAL_ON.search(label) else (math.nan, math.nan)


def bare_unit(numbers: Sequence[float]) -> float:
    """The unit of tenors given as bare numbers, from the usual grids; NaN if they fit several."""
    known = set(numbers)
    if any(number % 1 for number in known):
        return YEAR
    longest = max(known)
    if longest >= 90 and known <= _USUAL_DAYS and not known <= {60, 120, 180, 240, 360}:
        return DAY
    if {13, 26} <= known <= _BILL_WEEKS:
        return WEEK
    if {10, 20, 30} <= known and len(known) < longest <= LONGEST_TENOR:
        return YEAR
    in_quarters = not any(number % 3 for number in known if number > 12)
    if longest > 50 or (longest % 12 == 0 and (in_quarters or len(known) == longest)):
        return MONTH
    if {3, 6} <= known and not {4, 5, 7, 10} & known:
        return MONTH
    if any(a in (6, 9) and b == 1 for a, b in pairwise(numbers[:-1])):  # months, then years
        return math.nan
    return YEAR if longest >= 7 or (longest == 5 and 4 not in known) else math.nan


def unit_years(word: str) -> float:
    """The length of a folded unit such as 'months'; NaN for any other word."""
    return next((years for years, unit in _UNIT_PATTERNS.items() if unit.fullmatch(word)), math.nan)


def span_years(number: float, unit: float) -> float:
    if unit == DAY and number % 30 == 0:
        return number / 360
    if unit == MONTH:
        return number / 12
    return number * round(unit * 365) / 365 if unit < YEAR else number * unit


def tenor_label(years: float) -> str:
    """ON, 1W, 3M, 12M, 18M, 2Y and so on."""
    if math.isclose(years, DAY):
        return "ON"
    counts = {"Y": years, "M": years * 12, "W": years / WEEK, "D": years / DAY}
    for letter, count in counts.items():
        if abs(count - round(count)) < 1e-6 and round(count) >= (2 if letter == "Y" else 1):
            return f"{round(count)}{letter}"
    return f"{years * 12:.4g}M" if years < 1 else f"{years:.6g}Y"
