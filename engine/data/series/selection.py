"""Which of a table's series are the rates."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.data import vocabulary
from engine.data.options import Options
from engine.data.series import derived
from engine.data.series.series import FileSeries
from engine.data.tenors import tenor_span, tenor_years
from engine.data.words import fold, listed, quoted
from engine.errors import InputError


def choose(found: list[FileSeries], notes: list[str]) -> list[FileSeries]:
    """Drops what is not a rate, by one rule after another. No rule may drop everything."""

    def drop(unwanted: Callable[[FileSeries], object], reason: str) -> None:
        nonlocal found
        dropped = [series for series in found if unwanted(series)]
        if 0 < len(dropped) < len(found):
            names = listed(quoted(series.name) for series in dropped)
            notes.append(f"Left out {names}: {reason}.")
            found = [series for series in found if series not in dropped]

    drop(_counts_rows, "it numbers the rows")
    drop(derived.strays(found).__contains__, "a few cells beside the table")
    if len(found) > 1 and all(_says(s, vocabulary.NOT_A_RATE) and not s.tenor for s in found):
        names = [series.name for series in found]
        raise InputError(
            f"None of the columns of numbers ({listed(map(quoted, names))}) is named like a rate. "
            "Set the columns to read.",
            "columns",
            names,
        )
    if any(_says(series, vocabulary.CLOSE) for series in found):
        drop(lambda series: not _says(series, vocabulary.CLOSE), "the close was read as the rate")
    drop(
        lambda series: (
            _says(series, vocabulary.NOT_A_RATE)
            or series.is_spread
            or (not series.tenor and _says(series, vocabulary.BY_PRODUCT))
        ),
        "by its header, not a rate",
    )
    drop(lambda series: _says(series, vocabulary.OTHER_RATE), "a forward, real or past rate")
    if not any(_says(series, vocabulary.VALUE) for series in found):
        reason = "by its numbers, an open, a high, a low or a change"
        drop(derived.beside_the_close(found).__contains__, reason)
    if offers := [s for s in found if _says(s, vocabulary.OFFER) and not _says(s, vocabulary.BID)]:
        bids = [series for series in found if _says(series, vocabulary.BID)]
        drop(lambda series: series in bids, "of bid and offer, the offer was read")
        notes += _offers_below_bids(offers, bids)
    if main := [series for series in found if _says(series, vocabulary.VALUE)]:
        tenors = {"", *(series.tenor for series in main)}
        if all(series.tenor for series in main) or not any(series.tenor for series in found):
            drop(lambda s: s not in main and s.tenor in tenors, "another column holds the rate")
    if any(series.tenor for series in found) and not all(series.tenor for series in found):
        sizes = [_size(series) for series in found if series.tenor]
        drop(
            lambda s: (
                not s.tenor and not (s.words and min(sizes) / 3 <= _size(s) <= 3 * max(sizes))
            ),
            "no tenor is named, and the numbers are unlike the rates",
        )
    _require_told_apart(found)
    # Of several series for one tenor, the one that belongs to the fullest curve.
    rivals = Counter(series.tenor for series in found if series.tenor)
    families = Counter(_family(series) for series in found if series.tenor)
    if families:
        leading = max(families, key=lambda f: (families[f], not vocabulary.SECOND_BEST.search(f)))
        kept = {s.tenor: s for s in reversed(found) if _family(s) == leading}
        read = listed((quoted(s.name) for s in found if kept.get(s.tenor) is s), 3)
        drop(
            lambda series: rivals[series.tenor] > 1 and kept.get(series.tenor) is not series,
            f"more than one series has that tenor. The columns can be set to replace {read}",
        )
    return found


def _offers_below_bids(offers: list[FileSeries], bids: list[FileSeries]) -> list[str]:
    """A bank lends at more than it borrows at, so the opposite hints at exchanged headers."""
    bid_cells = {bid.tenor: bid.column for bid in bids}
    below = [
        quoted(offer.name)
        for offer in offers
        if (bid := bid_cells.get(offer.tenor))
        and np.array_equal(bid.rows, offer.column.rows)
        and np.nansum(np.sign(offer.column.numbers(0) - bid.numbers(0))) < 0
    ]
    if not below:
        return []
    return [
        f"The offer is mostly below the bid in {listed(below)}. That is usual for the yields of "
        "bonds; for deposit rates, check that the headers stand over the right columns."
    ]


def _require_told_apart(found: list[FileSeries]) -> None:
    """Two columns under the very same header may be bid and offer, or a mistyped tenor."""
    first_of: dict[str, FileSeries] = {}
    for series in found:
        first = first_of.setdefault(series.words, series)
        if first is series or not series.tenor:
            continue
        if not np.array_equal(first.column.numbers(0), series.column.numbers(0), equal_nan=True):
            raise InputError(
                f"{quoted(first.name)} and {quoted(series.name)} have the same header but "
                "different rates. Set the columns to read and their tenors.",
                "columns",
                [series.name for series in found],
            )


def as_set(found: list[FileSeries], options: Options, notes: list[str]) -> dict[str, FileSeries]:
    """For each name in `columns` that this table has: the series, with its given tenor."""
    chosen = {}
    for name, tenor in options.columns.items():
        matches = (
            [series for series in found if series.name == name]
            or [series for series in found if fold(series.name) == fold(name)]
            or (_with_tenor(found, name) if re.fullmatch(r"(?i)o/?n|[\d.]+[dwmy]", name) else [])
        )
        if not matches:
            continue
        series = matches[0]
        if series.name == name or name not in options.exact_columns:
            changed = tenor and tenor_years(tenor) != series.years
            chosen[name] = replace(series, span=tenor_span(tenor)) if changed else series
        elif series.name not in options.columns:
            notes.append(
                f"Left out {quoted(series.name)}: {quoted(name)} is the exact name of another "
                "column. Name both to read both."
            )
    return chosen


def with_tenor_from(
    series: FileSeries, texts: Sequence[tuple[str, str]], notes: list[str]
) -> FileSeries:
    """A lone series takes its tenor from the first of the (place, text) pairs that names one."""
    for place, text in texts:
        if tenor_years(text) > 0 and not vocabulary.NOT_A_TITLE.search(fold(text)):
            series = replace(series, span=tenor_span(text))
            notes.append(f"The tenor {series.tenor} was taken from the {place}, {quoted(text)}.")
            break
    return series


def _with_tenor(found: list[FileSeries], tenor: str) -> list[FileSeries]:
    return choose([series for series in found if series.years == tenor_years(tenor)], [])


def _says(series: FileSeries, pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.search, series.own_words))


def _counts_rows(series: FileSeries) -> bool:
    if series.tenor and series.name != "0":  # 0 may fill the corner of a header of numbers
        return False
    numbers = series.column.numbers(0)
    steps = np.diff(numbers)
    if not steps.size or (not np.all(steps > 0) and not np.all(steps < 0)):
        return False
    if series.dates is None and np.allclose(steps, steps[0], rtol=0.03) and steps.size > 3:
        return True
    return bool(np.all(numbers % 1 == 0) and (np.all(np.abs(steps) == 1) or not series.words))


def _size(series: FileSeries) -> float:
    numbers = np.abs(series.column.numbers(0))
    numbers = numbers[np.isfinite(numbers)]
    return float(np.median(numbers)) if numbers.size else 0.0


def _family(series: FileSeries) -> str:
    """The header without its tenor, taken from the row that names the tenor."""
    words = next((text for text in series.own_words if tenor_years(text) > 0), "")
    others = [text for text in series.own_words[:2] if text != words and not re.search(r"\d", text)]
    return " ".join([re.sub(r"[\d.,]+[ -]?[a-z]*|o/?n\b|overnight", "", words).strip(), *others])
