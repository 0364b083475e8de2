"""Where the year, month and day stand in a written date."""

import re
from dataclasses import dataclass
from itertools import pairwise

from engine.data.words import fold

Span = tuple[int, int]

_MONTHS = [
    re.compile("|".join(names.split()))
    for names in (
        r"jan jan[uvne]\w* ene enero gen gennaio led(?:en|na) sty(?:cz\w+)? tammi\w*",
        r"feb feb[rb]\w* fev\w* unora? lut(?:y|ego)? helmi\w*",
        r"mar mar(?:ch|s|z|zo|co|ec|ca|ts|cius) maerz mrz mrt maart brez\w+ maalis\w*",
        r"apr apri\w+ avr(?:il)? abr(?:il)? dub(?:en|na) kwi(?:e\w+)? huhti\w*",
        r"ma[yij] mayo maio maja majus mei mag maggio kvet\w+ touko\w*",
        r"jun jun[eia] juni(?:o|us) junij junho juin giu giugno "
        r"cerv(?:en|na) cze(?:rw\w+)? kesa\w*",
        r"jul jul[yia] juli(?:o|us) julij julho juil\w* lug luglio cervene?ce? lip(?:iec|ca)? "
        r"heina\w*",
        r"aug augus\w+ avg(?:ust)? aout? ago agosto srp(?:en|na) sie(?:rp\w+)? elo(?:kuu\w*)?",
        r"sept? s[z]?ep?tt?i?emb\w+ set zari wrz\w* syys\w*",
        r"o[ck]t o[ckut]t[ou]b\w+ ott out rij(?:en|na) paz(?:dz\w+)? loka\w*",
        r"nov novi?emb\w+ lis listopad\w? marras\w*",
        r"de[cz] d[ei][cz]i?emb\w+ dic prosin\w+ gru(?:d\w+)? joulu\w*",
    )
]
_FILLER = re.compile(
    r"st|nd|rd|th|er|of|de|r|x|mon|tues?|wed|thu(?:rs?)?|fri|sat|sun|mo|di|mi|do|fr|sa|so|po|ut|pi"
    r"|\w{3,6}day|\w+tag|mittwoch|\w+di|dimanche"
)
_TIME = re.compile(
    r"(?i)(?:t|[ ,_]+)0{1,2}:00(?::00(?:[.,]0+)?)?\s*(?:[ap]m)?\s*(?:[a-z]{1,4})?\s*"
    r"(?:[+-]00(?::?00)?)?\s*$"
)
_ERAS = {"S": 1925, "H": 1988, "R": 2018}  # Japan's: H31.4.26 is 26 April 2019
_TOKEN = re.compile(r"0+|[^\W\d_]+")
_PUNCTUATION = re.compile(r"[\s./,'’*_\u2010-\u2015\u2212-]*")


@dataclass(frozen=True)
class DateForm:
    """Spans of digits. With `unordered`, day and month may be the other way round."""

    year: Span
    month: Span | int
    day: Span | None = None
    unordered: bool = False
    period: str = ""  # what `month` counts, if the cell says: q, m or w
    era: int = 0  # added to the year


def month_number(word: str) -> int:
    """1 to 12 for a month's name in a European language, else 0."""
    name = fold(word).rstrip(".")
    return next((number for number, month in enumerate(_MONTHS, 1) if month.fullmatch(name)), 0)


def date_form(shape: str) -> DateForm | None:
    """The form of a cell whose digits have all been replaced by 0."""
    if re.search(r"0\s\s+[^\s0]|0\s{3,}0", shape):  # a gap between columns
        return None
    body = _TIME.sub("", shape)
    if "0" not in body or not _PUNCTUATION.fullmatch(_TOKEN.sub("", body)):
        return None
    spans = [token.span() for token in _TOKEN.finditer(body) if token[0][0] == "0"]
    if body.strip()[0] in _ERAS and re.fullmatch(r".0{1,2}\.0{1,2}\.0{1,2}", body.strip()):
        return DateForm(spans[0], spans[1], spans[2], era=_ERAS[body.strip()[0]])
    words = [fold(token) for token in _TOKEN.findall(body) if token[0] != "0"]
    words = [word for word in words if month_number(word) or not _FILLER.fullmatch(word)]
    # A run of one digit stands wherever one of two may.
    runs = "".join(str(max(end - start, 2)) for start, end in spans)
    if not words:
        return _numeric_form(body, runs, spans)
    if words in (["m"], ["q"], ["w"], ["wk"], ["kw"], ["week"]) and runs in ("42", "24"):
        year, part = spans if runs == "42" else spans[::-1]
        return DateForm(year, part, period=words[0] if words[0] in "mq" else "w")
    if words == ["m", "d"] and runs == "422":
        return DateForm(spans[0], spans[1], spans[2])
    month = month_number(words[0]) if len(words) == 1 else 0
    if month and runs in ("24", "22", "42"):
        year, day = spans if runs == "42" else spans[::-1]
        return DateForm(year, month, day)
    if month and (runs == "4" or (runs == "2" and body.rstrip().endswith("00"))):
        return DateForm(spans[0], month)
    return None


def _numeric_form(body: str, runs: str, spans: list[Span]) -> DateForm | None:
    gaps = [body[left[1] : right[0]] for left, right in pairwise(spans)]
    # In '1990,4.25' and '7 -0,25' a rate follows a year or a row number.
    if len(gaps) == 2 and gaps[1] in (".", ",") and gaps[0].strip() != gaps[1]:
        return None
    if runs == "422":
        return DateForm(spans[0], spans[1], spans[2])
    if runs in ("224", "222") and spans[2][1] - spans[2][0] > 1 and "0,0" not in body:
        return DateForm(spans[2], spans[1], spans[0], unordered=True)
    if runs in ("42", "24") and re.search("[-/.]", body):
        year, month = spans if runs == "42" else spans[::-1]
        return DateForm(year, month)
    if runs == "8":
        start = spans[0][0]
        return DateForm((start, start + 4), (start + 4, start + 6), (start + 6, start + 8))
    return None
