"""Lists with a row a quote: long tables, co-terminal strips and caps by maturity."""

import re

import numpy as np

from engine.arrays import Array
from engine.data.arrays import Indices
from engine.data.cells.forms import DATE
from engine.data.volatilities import words
from engine.data.volatilities.page import FoundQuotes, QuotePage
from engine.data.volatilities.quotes import CAP, INSTRUMENTS, KINDS, SWAPTION
from engine.data.words import counted, fold, quoted
from engine.errors import InputError

LIST = "list"
_HEADER_ROWS = 60


def find_list(
    page: QuotePage, names: str, instrument: str | None, quote: str | None, column: str | None
) -> FoundQuotes | None:
    """The first row that heads times and a volatility; or, with no heading, periods and numbers."""
    for top in range(min(page.height, _HEADER_ROWS)):
        numbers = page.is_number[top]
        if numbers.any() and not page.is_number[:top].any() and (bare := _bare(page, top)):
            roles, value = bare
            return _read(page, top - 1, roles, value, [""] * page.width, names, instrument, quote)
        headings = [
            "" if numbers[c] or page.is_period[top, c] else page.words[top, c]
            for c in range(page.width)
        ]
        if page.is_period[top].any() or top + 1 == page.height:
            continue
        roles = _roles(page, top, headings)
        values = _values(page, top, headings, roles)
        # Numbers beside a single column of times head a matrix.
        if numbers.any() and len(roles.keys() & {"expiry", "tenor", "maturity"}) < 2:
            continue
        if values and roles.keys() & {"expiry", "tenor", "maturity", "pair"}:
            value = _choose(page, top, values, quote, column)
            found = _read(page, top, roles, value, headings, names, instrument, quote)
            if values[1:] or numbers.any():
                found.notes.append(f"Only the column {quoted(page.texts[top, value])} was read.")
            return found
    return None


def _bare(page: QuotePage, row: int) -> tuple[dict[str, int], int] | None:
    """'1Y, 5Y, 85' or '1Yx5Y, 85', in the first row."""
    filled = np.flatnonzero(page.texts[row] != "").tolist()
    if page.above(row) or not page.is_number[row, filled[-1]]:
        return None
    if len(filled) == 3 and page.is_period[row, filled[:2]].all():
        return {"expiry": filled[0], "tenor": filled[1]}, filled[2]
    if len(filled) == 2 and _has_pairs(page, row, filled[0]):
        return {"pair": filled[0]}, filled[1]
    return None


def _has_pairs(page: QuotePage, row: int, column: int) -> bool:
    cells = [text for text in page.texts[row : row + 4, column] if text]
    return bool(cells) and bool(np.isfinite(words.pair_years(cells[0])).all())


def _roles(page: QuotePage, top: int, headings: list[str]) -> dict[str, int]:
    patterns = {
        "volatility": words.VOLATILITY,
        "shift": words.SHIFT,
        "offset": words.OFFSET,
        "strike": words.STRIKE,
        "expiry": words.EXPIRY,
        "tenor": words.TENOR,
        "maturity": words.MATURITY,
    }
    roles: dict[str, int] = {}
    for column, heading in enumerate(headings):
        role = next((name for name, pattern in patterns.items() if pattern.search(heading)), "")
        times = (page.is_number | page.is_period)[top + 1 :, column].any()
        if _has_pairs(page, top + 1, column) and not times:
            roles.setdefault("pair", column)
        elif role == "tenor" and re.search(r"rate|annuity|\bend|final", heading):
            if words.MATURITY.search(heading) and times:
                roles.setdefault("maturity", column)
        elif role not in ("", "volatility") and (times or role in ("strike", "offset")):
            roles.setdefault(role, column)
    return roles


def _values(page: QuotePage, top: int, headings: list[str], roles: dict[str, int]) -> list[int]:
    """The columns that may hold the volatilities."""
    others = [
        c
        for c, heading in enumerate(headings)
        if c not in roles.values()
        and page.is_number[top + 1 :, c].any()
        and not words.PRICE.search(heading)
    ]
    named = words.VOLATILITY, words.MID, words.SIDE, *words.KIND_WORDS.values()
    for patterns in (named, [words.VALUE]):
        if found := [c for c in others if any(p.search(headings[c]) for p in patterns)]:
            return found
    return []


def _choose(
    page: QuotePage, top: int, values: list[int], quote: str | None, column: str | None
) -> int:
    choices, headings = [page.texts[top, c] for c in values], page.words[top]
    if column is not None:
        if fold(column) not in headings:
            raise InputError(
                f"No column is headed {quoted(column)}. Choose one.", "column", choices
            )
        return list(headings).index(fold(column))
    kinds = {c: words.one_of(words.KIND_WORDS, headings[c]) for c in values}
    if quote is None and set(KINDS) <= set(kinds.values()):
        raise InputError(words.BOTH_KINDS, "quote", KINDS)
    values = [c for c in values if quote and kinds[c] == quote] or values
    values = [c for c in values if words.MID.search(headings[c])] or values
    if values[1:]:
        message = "Several columns could hold the volatilities. Set the column."
        raise InputError(message, "column", choices)
    return values[0]


def _read(
    page: QuotePage,
    top: int,
    roles: dict[str, int],
    value: int,
    headings: list[str],
    names: str,
    instrument: str | None,
    quote: str | None,
) -> FoundQuotes:
    notes: list[str] = []
    rows = _rows(page, top, roles, value, quote, notes)
    times: dict[str, Array] = {
        role: page.years(page.along(rows, roles[role]), headings[roles[role]], notes)
        for role in ("expiry", "tenor", "maturity")
        if role in roles
    }
    if "pair" in roles and len(times) < 2:
        pairs = np.array([words.pair_years(text) for text in page.texts[rows, roles["pair"]]])
        if (wrong := np.isnan(pairs).any(axis=1)).any():
            cell = page.cite(rows[wrong][0], roles["pair"])
            raise InputError(f"{cell} names no swaption. Write it like 1Yx5Y.")
        times = {"expiry": pairs[:, 0], "tenor": pairs[:, 1]}
    labels = {text for text in page.words[rows].ravel() if text[:1].isalpha()}
    title = " ".join([page.above(max(top, 0)), *sorted(labels)])
    told = words.one_of(words.INSTRUMENT_WORDS, " ".join(headings), title, names)
    instrument = instrument or told or (SWAPTION if len(times) > 1 else None)
    if instrument == CAP and ("maturity" in times or len(times) == 1):
        columns = {"maturity": times.get("maturity", next(iter(times.values())))}
    elif instrument == SWAPTION and len(times) > 1:
        columns = _swaption_times(times, notes)
    else:
        raise InputError(
            f"The list has {counted(len(times), 'column')} of times. Swaptions need an expiry and "
            "a tenor, and caps a maturity. Set the instrument, or correct the columns.",
            "instrument",
            INSTRUMENTS,
        )
    for role in {"strike", "shift"} & roles.keys():
        columns[role] = page.rates(
            page.along(rows, roles[role]), headings[roles[role]], role, notes
        )
    strikes = columns.get("strike", np.zeros(1))
    if instrument == SWAPTION and 0 < np.nanmax([0, *strikes]) == -np.nanmin([0, *strikes]):
        raise InputError(
            "The strikes lie evenly about 0, as distances from the money do. Head the column "
            "'Offset' to read the quotes at the money, or give the strikes themselves."
        )
    return FoundQuotes(
        instrument, columns, page.along(rows, value), headings[value], title, LIST, notes
    )


def _rows(
    page: QuotePage,
    top: int,
    roles: dict[str, int],
    value: int,
    quote: str | None,
    notes: list[str],
) -> Indices:
    timed = (page.is_number | page.is_period)[:, list(roles.values())].any(axis=1)
    rows = np.flatnonzero(timed | page.is_number[:, value])
    rows = rows[rows > top]
    for column in range(page.width):
        texts = page.words[rows, column]
        kinds = np.array([words.one_of(words.KIND_WORDS, text) for text in texts])
        if set(KINDS) <= set(kinds):
            if quote is None:
                raise InputError(words.BOTH_KINDS, "quote", KINDS)
            rows = rows[kinds == quote]
            notes.append(f"Only the rows of {quote} quotes were read.")
    keys = [tuple(row) for row in page.words[rows][:, list(roles.values())]]
    for column in np.flatnonzero((page.grid.kinds[rows] == DATE).all(axis=0)).tolist():
        if len(set(zip(keys, page.words[rows, column], strict=True))) > len(set(keys)):
            raise InputError(
                f"The quotes are of several days, as column {column + 1} shows. Keep one day's."
            )
    if "offset" in roles and "strike" not in roles:
        offsets = page.rates(page.along(rows, roles["offset"]), "", "offset", [])
        if (away := np.nan_to_num(offsets) != 0).all():
            raise InputError("No quote is at the money. Give strikes in place of the offsets.")
        if away.any():
            notes.append(
                f"Left out {counted(int(away.sum()), 'quote')} at a distance from the money. "
                "Give their strikes to use them."
            )
        rows = rows[~away]
    return rows


def _swaption_times(times: dict[str, Array], notes: list[str]) -> dict[str, Array]:
    """A 'maturity' is the option's beside a tenor; beside an expiry, the swap's end or length."""
    if "tenor" in times:
        return {
            "expiry": times.get("expiry", times.get("maturity", times["tenor"])),
            "tenor": times["tenor"],
        }
    expiry, maturity = times["expiry"], times["maturity"]
    from_today = bool((maturity > expiry).all())
    start = "today. Head them 'Tenor' if they count from expiry" if from_today else "expiry"
    notes.append(f"The swaps' maturities were counted from {start}.")
    return {"expiry": expiry, "tenor": maturity - expiry if from_today else maturity}
