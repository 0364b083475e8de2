"""What a file's words tell of its quotes: their convention, and whether they are averages."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.data.reading import SourceColumn
from engine.data.series.series import FileSeries
from engine.data.tenors import tenor_years
from engine.data.words import any_word, fold, listed, quoted

LONGEST_DEPOSIT = 1.02  # years; a longer rate under a deposit's name is a swap's or a zero yield
UP_TO_A_YEAR = ("simple-act360", "simple-act365", "discount-act360")
SHORTEST_PERIOD = 5  # days between averages
# A random walk's averages over adjoining periods differ by 2/3 of the variance that its ends do.
AVERAGES_NOTE = (
    "The file says that {} averages over each period. Averaging smooths the changes, so a "
    "volatility from this history is about 18% too low (a factor of √(2/3)), and successive "
    "changes are correlated. Use end-of-period or daily rates if you can."
)


class Cue:
    """`words` tell the convention, but not beside those of `unless`. None is for other quotes."""

    def __init__(self, convention: str | None, words: str, unless: str = "(?!)") -> None:
        self.convention, self.words, self.unless = convention, any_word(words), any_word(unless)

    def found_in(self, text: str) -> str:
        found = self.words.search(text)
        return found[0] if found and not self.unless.search(text) else ""


@dataclass(frozen=True)
class Told:
    """`source` is the place, with the words, that tell the convention."""

    convention: str | None = None
    source: str = ""
    averaged: bool = False


_PAR = r"par.(?:yield|rate|curve|coupon|bond)s? constant.maturit\w+ cmts?"
_ZERO = r"zero.?(?:coupon|yield|rate|curve)s? zeros"
_STERLING = r"gbp\w* sterling uk"
_DERIVED = r"swaps? irs ois cms fras? futures? forwards? spreads?"
_ANNUAL_COUPONS = r"(?<!semi.)annual.coupons?"
_ACTUAL = r"(?:act(?:ual)?|a|tod\.pv).?"
# From the plainest statement to the weakest hint. The first rank that matches decides, in the
# place nearest to the column; if cues of that rank disagree there, nothing is told.
RANKS = (
    (
        Cue("continuous", r"continuous(?:ly)?.compound\w* compound\w*.{1,3}continuous(?:ly)?"),
        Cue(
            "semi-annual", r"semi.?annual(?:ly)?.compound\w* compound\w*.{1,3}semi.?annual\w*", _PAR
        ),
        Cue(
            "annual", r"(?<!semi.)annual(?:ly)?.compound\w* compound\w*.{1,3}annual\w* eiopa", _PAR
        ),
    ),
    (
        Cue("continuous", rf"{_ZERO} sveny\d+ fama.?bliss mcculloch sr.\d+[ym]\w*"),
        Cue("simple-act360", f"{_ACTUAL}360", f"{_ZERO} {_PAR} {_DERIVED} discount compound\\w*"),
        Cue("simple-act365", f"{_ACTUAL}365f?", f"{_ZERO} {_PAR} {_DERIVED} discount compound\\w*"),
    ),
    (
        Cue(None, rf"{_DERIVED} simulated py.\d+[ym]\w*"),
        Cue(
            "par",
            rf"{_PAR} [dw]?gs\d+(?:mo?)? riflgfc[my]\d+ svenpy\d+",
            _ANNUAL_COUPONS,
        ),
        Cue("par-annual", _ANNUAL_COUPONS),
        Cue(
            "discount-act360",
            r"discount.basis bank.discount [dw]?tb\d(?:ms|wk|yr)? rifsgfs[wmy]\d+ \^irx "
            r"treasury.bills?\W+secondary.market",
            _STERLING,
        ),
        Cue(
            "simple-act360",
            r"(?:euri|bri|ci|pri|sti|bu|ro)b(?:or|id)(?:s|on|sw)? eonia estr ecbestr\w+ sofr saron "
            r"effr dff fedfunds fed(?:eral)?.funds",
        ),
        Cue("simple-act360", r"(?:usd|eur|chf|jpy)?libor [a-z]{3}\w{3,4}d156n", _STERLING),
        Cue(
            "simple-act365",
            r"wib(?:or|id)(?:on)? hibor jibar bbsw cdor sonia iudsoia corra tonar? gbp\w{3,4}d156n "
            r"(?:gbp|sterling).{0,20}libor libor.{0,40}(?:gbp|sterling)",
        ),
    ),
    (Cue("continuous", r"spot.(?:rate|yield|curve)s? ecb.{1,20}spot", _PAR),),
)
# The US Treasury gives one name to all its downloads, and these headers to its par yields alone.
_TREASURY_FILE = re.compile(r"daily.treasury.rates|^yield.curve.rates.\d{4}")
_TREASURY_HEADER = re.compile(r"[\d.]+ (?:mo|month|yr)")
_AVERAGES = any_word(
    r"(?:weekly|monthly|quarterly|annual|yearly|period).(?:averages?|avg|means?) "
    r"averages?.(?:of|over|for).(?:the.)?(?:observations|business|daily|week|month|quarter|period) "
    r"(?:monats|jahres)durchschnitt\w* moyennes?.mensuelles? mesi?a?cn\w+.pr[iu]e?mer\w* "
    r"w?gs\d+(?:mo?)? w?tb\d(?:ms|wk|yr) fedfunds rif[ls]\w+.n\.(?:w[wf]|m|a) hsta"
)


def told_of(
    chosen: Sequence[FileSeries], columns: Sequence[SourceColumn], places: Mapping[str, str]
) -> list[Told]:
    """`columns` are all of the sheet's, and `places` the folded texts that concern them all."""
    names = " | ".join(fold(column.name) for column in columns)
    longest = max((tenor_years(column.tenor) for column in columns if column.tenor), default=0.0)
    # In 'Euribor and bonds', Euribor is said only of the columns that bear that name, if any do.
    shared = [
        next(filter(None, (_match(rank, *place, longest, names) for place in places.items())), None)
        for rank in RANKS
    ]
    all_averaged = any(map(_AVERAGES.search, places.values()))
    told = []
    for series in chosen:
        matches = (
            _match(rank, "header", series.words, series.years) or of_all
            for rank, of_all in zip(RANKS, shared, strict=True)
        )
        found = next(filter(None, matches), None) or _treasury(series, places["file's name"])
        averaged = bool(all_averaged or _AVERAGES.search(series.words)) and _has_periods(series)
        told.append(replace(found, averaged=averaged))
    return told


def averages_notes(labels: Sequence[str]) -> list[str]:
    """`labels` name the columns of averages."""
    named = f"{listed(map(quoted, labels))} {'holds' if len(labels) == 1 else 'hold'}"
    return [AVERAGES_NOTE.format(named)] if labels else []


def _match(
    rank: Sequence[Cue], place: str, text: str, years: float, taken: str = ""
) -> Told | None:
    """None leaves the matter to weaker cues. Words found in `taken` do not count."""
    found = {cue.convention: words for cue in rank if (words := cue.found_in(text)) not in taken}
    if not found:
        return None
    convention, words = found.popitem()
    if found or convention is None or (convention in UP_TO_A_YEAR and years > LONGEST_DEPOSIT):
        return Told()
    return Told(convention, f"{place} ({quoted(words)})")


def _treasury(series: FileSeries, file_name: str) -> Told:
    download = _TREASURY_FILE.search(file_name)
    if download and _TREASURY_HEADER.fullmatch(series.words):
        return Told("par", f"file's name ({quoted(download[0])})")
    return Told()


def _has_periods(series: FileSeries) -> bool:
    """Daily quotes are no averages over time, whatever a title says of the publisher's others."""
    if series.dates is None:
        return True
    gaps = np.abs(np.diff(series.dates.view(np.int64)))
    return not gaps.any() or bool(np.median(gaps[gaps > 0]) >= SHORTEST_PERIOD)
