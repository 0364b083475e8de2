"""Splits a table, wide or long, into series, and gives each its name and tenor."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import permutations

import numpy as np

from engine.data import limits, vocabulary
from engine.data.arrays import Indices, groups
from engine.data.cells.date_forms import month_number
from engine.data.series.filters import require_one_group
from engine.data.series.series import FileSeries
from engine.data.tables.table import Table
from engine.data.tenors import (
    DAY,
    LONGEST_TENOR,
    MONTH,
    WEEK,
    YEAR,
    TenorSpan,
    bare_unit,
    span_years,
    tenor_span,
    unit_years,
)
from engine.data.words import fold, listed, quoted

_UNKNOWN: TenorSpan = (math.nan, math.nan)
_BARE = re.compile(r"([^\d.,]{0,12})(\d{1,5}(?:[.,]\d+)?)")
_FREQUENCY = re.compile(r"P\d[DWMY]")  # as statistical offices code it
_LONG_AND_SHORT = re.compile(r"(?<![\d.])(?<!sr |py |if )(?:[57]|[123]0)y ?[136]m\b")
_UNIT_NAMES = {DAY: "days", WEEK: "weeks", MONTH: "months", YEAR: "years"}


def table_series(table: Table, notes: list[str], grouped: bool) -> list[FileSeries]:
    """With `grouped`, rows of several groups may share a date."""
    wide = _with_spreads_marked(_wide_series(table, notes))
    if by_month := _year_by_month(wide):
        notes.append("The table has a year a row and a month a column; it was read as one series.")
        return by_month
    key = _tenor_column(table, notes) if not all(series.tenor for series in wide) else None
    if key and len(key[1]) > 1 and sum(bool(series.tenor) for series in wide) > len(wide) / 2:
        key = None
    if not grouped:
        require_one_group(table, key[0] if key else np.zeros(len(table.body.rows), dtype=int))
    if key is None:
        return wide
    which, labels, spans = key
    limits.require_within(len(labels) * len(wide), 10 * limits.MAX_SERIES, "series")
    return _with_distinct_names(
        FileSeries(
            labels[index] if len(wide) == 1 else f"{labels[index]} {series.name}".strip(),
            f"{fold(labels[index])} | {series.words}",
            (fold(labels[index]), *series.own_words),
            series.span if series.tenor else spans[index],
            series.column.take(rows),
            None if series.dates is None else series.dates[rows],
            series.is_spread or bool(vocabulary.SPREAD.search(fold(labels[index]))),
        )
        for index, rows in groups(which)
        for series in wide
    )


def _wide_series(table: Table, notes: list[str]) -> list[FileSeries]:
    header = table.header
    rows = [[row[column] for column in table.values] for row in header.rows]
    rows[:2] = _with_units(rows[:2])
    rows += [[header.legend.get(text, "") for text in row] for row in rows if header.legend]
    own = [row for row in rows if len(set(row)) > 1] or rows[:1]
    corner = (
        header.rows[rows.index(own[0])][0] if own and own[0] in rows[: len(header.rows)] else ""
    )
    context = [corner, *header.titles, *(row[0] for row in header.rows)]
    spans = [_spans(row, context, None) for row in rows]
    if own and not any(_UNKNOWN not in row and len(set(row)) > 1 for row in spans):
        spans[rows.index(own[0])] = _spans(own[0], context, notes)
    # Descriptions go before codes, in which 3D may be a daily series for three months.
    if len(table.values) == 1:
        is_code = [len(text) > 8 and " " not in text for (text,) in rows]
        spans = [spans[i] for i in np.argsort(is_code, kind="stable")]
    else:
        counts = [len(set(row) - {_UNKNOWN}) for row in spans]
        in_words = [
            n > 1 and all(" " in t for t in row if t) for n, row in zip(counts, rows, strict=True)
        ]
        spans = [
            spans[i] for i in sorted(range(len(rows)), key=lambda i: (-in_words[i], -counts[i]))
        ]
        # One tenor over all columns belongs to a title, if another row tells them apart.
        spans = [row for row in spans if len(set(row)) > 1 or len(set(spans[0])) == 1]
    # The name is the lowest header, with those above where that is not enough.
    depth = next(
        (n for n in range(1, len(own)) if len(set(zip(*own[:n], strict=True))) == len(own[0])),
        min(len(own), 2),
    )
    return _with_distinct_names(
        FileSeries(
            " ".join(row[index] for row in own[:depth][::-1]).strip()
            or f"{table.body.column_word} {table.body.columns[column]}",
            " | ".join(map(fold, header.over(column))),
            tuple(fold(row[index]) for row in own),
            next((row[index] for row in spans if row[index][0] > 0), _UNKNOWN),
            table.body.take(slice(None), slice(column, column + 1)),
            table.dates,
        )
        for index, column in enumerate(table.values)
    )


def _with_spreads_marked(found: list[FileSeries]) -> list[FileSeries]:
    """10Y3M is a tenor only on a grid of such odd tenors. A spread's other headers give it none."""
    on_fine_grid = sum(series.years > 2 and series.years % 1 > 0 for series in found) > 3
    return [
        replace(series, span=_UNKNOWN, is_spread=True)
        if any(map(vocabulary.SPREAD.search, series.own_words))
        or (not on_fine_grid and _LONG_AND_SHORT.search(fold(series.name)))
        else series
        for series in found
    ]


def _with_units(rows: list[list[str]]) -> list[list[str]]:
    """A row of numbers and a row of their units, such as 'weeks', are one header."""
    for numbers, units in permutations(rows, 2):
        if all(map(str.isdecimal, numbers)) and all(unit_years(fold(unit)) > 0 for unit in units):
            return [[f"{n} {unit}" for n, unit in zip(numbers, units, strict=True)]] * 2
    return rows


def _spans(labels: list[str], context: list[str], notes: list[str] | None) -> list[TenorSpan]:
    """The labels' tenors. Given `notes`, bare numbers count too, in a unit that is noted."""
    if len(set(labels)) == 1 and _FREQUENCY.fullmatch(labels[0]):
        return [_UNKNOWN] * len(labels)
    spans = [tenor_span(label) for label in labels]
    spans = [span if span[0] > 0 else _UNKNOWN for span in spans]
    bare = {
        i: found
        for i, label in enumerate(labels)
        if spans[i] is _UNKNOWN and (found := _BARE.fullmatch(label))
    }
    prefixes = {found[1] for found in bare.values()}
    if notes is None or len(prefixes) != 1 or any(span_years(*span) >= MONTH for span in spans):
        return spans
    numbers = {i: float(found[2].replace(",", ".")) for i, found in bare.items()}
    counts = list(numbers.values())
    stated = next(filter(None, map(_stated_unit, context)), None)
    # V1, V2, V3 and 0, 1, 2 only count the columns.
    counting = (
        counts[0] <= 2 and np.all(np.diff(counts) == 1) and (prefixes != {""} or not counts[0])
    )
    if stated:
        unit = stated
    elif counting or len(set(counts)) < 2:
        return spans
    else:
        unit = bare_unit(counts)
    if math.isnan(unit) or max(counts) * unit > LONGEST_TENOR:
        return spans
    notes.append(
        f"The tenors are bare numbers ({listed(found[0] for found in bare.values())}), "
        f"which were read as {_UNIT_NAMES[unit]}."
    )
    for index, number in numbers.items():
        # Fractions of a year are rounded in print: 0.083 is a month.
        if unit == YEAR and number > 0.05 and abs(number * 12 - round(number * 12)) < 0.05:
            spans[index] = (round(number * 12), MONTH)
        elif number * unit < 0.08:
            spans[index] = (max(round(number * unit / DAY), 1), DAY)
        else:
            spans[index] = (number, unit)
    return spans


def _stated_unit(text: str) -> float | None:
    """The unit in 'Maturity in months' or 'years:'; a lone 'Month' heads the dates."""
    words = fold(text)
    units = {unit_years(word) for word in re.findall(r"[a-z]{4,}", words)} & set(_UNIT_NAMES)
    states = vocabulary.TENOR.search(words) or re.fullmatch(r"\w+s:?", words)
    return units.pop() if states and len(units) == 1 else None


def _tenor_column(
    table: Table, notes: list[str]
) -> tuple[Indices, list[str], list[TenorSpan]] | None:
    """For a long table: each row's group, and the groups' labels and tenors."""
    best, best_score, best_notes = None, (0.0, 0), []
    for column in table.labels:
        which, labels = table.body.labels(column)
        if len(labels) > limits.MAX_SERIES:
            continue
        name, said = table.name(column), list[str]()
        names_tenors = bool(vocabulary.TENOR.search(fold(name)))
        spans = _spans(labels, [name], said if names_tenors else None)
        known = np.array([span is not _UNKNOWN for span in spans])
        score = (len(set(spans) - {_UNKNOWN}) + names_tenors / 2, -max(map(len, labels)))
        if (names_tenors or known[which].mean() >= 0.5) and (best is None or score > best_score):
            best, best_score, best_notes = (which, labels, spans), score, said
            if len(labels) > 1:
                said.append(f"The table is long: the column {quoted(name)} tells each row's tenor.")
    notes += best_notes
    return best


def _year_by_month(wide: list[FileSeries]) -> list[FileSeries]:
    """A calendar, with years down and months across, as one series."""
    monthly = {month_number(series.name): series for series in wide}
    monthly.pop(0, None)
    years = wide[0].dates
    if len(monthly) < 6 or years is None or np.any(years != years.astype("datetime64[Y]")):
        return []
    first = next(iter(monthly.values()))
    cells = replace(
        first.column,
        codes=np.concatenate([series.column.codes for series in monthly.values()]),
        kinds=np.concatenate([series.column.kinds for series in monthly.values()]),
        rows=np.tile(first.column.rows, len(monthly)),
    )
    months = np.concatenate([years.astype("datetime64[M]") + (month - 1) for month in monthly])
    return [FileSeries("rate", "", (), _UNKNOWN, cells, months.astype("datetime64[D]"))]


def _with_distinct_names(found: Iterable[FileSeries]) -> list[FileSeries]:
    seen: Counter[str] = Counter()
    named = []
    for series in found:
        # '=' sets a tenor in the `columns` keyword.
        name = series.name[:120].replace("=", " ").strip() or "unnamed"
        seen[name] += 1
        named.append(replace(series, name=name if seen[name] == 1 else f"{name} ({seen[name]})"))
    return named
