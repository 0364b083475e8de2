"""Text whose columns are set apart by spaces, to rows of cells."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.data import limits
from engine.data.cells.date_forms import Span
from engine.data.cells.forms import DATE, LONGEST_SHAPE, NUMBER, TEXT, form_of, shapes_of
from engine.data.tenors import unit_years
from engine.data.words import fold

_TIME = r"(?: \d\d?:\d\d[\d:.+-]*(?: ?[AP]M)?)?"
_MONTH = r"[^\W\d]{3,10}\.?"
# A cell: anything quoted, a date with spaces in it, or a word with its time or percent sign.
TOKEN = re.compile(
    rf'"[^"]{{0,400}}"|(?:\d\d?\. \d\d?\. |\d\d?\.? {_MONTH} |{_MONTH} \d\d?, |^{_MONTH} )'
    rf"\d{{4}}(?![\d.,]){_TIME}|\d\d? [A-Z][a-z]{{2}} \d\d(?![\d.,])|[^ \t]+{_TIME}(?: %)?"
)
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")


def aligned_rows(lines: list[str]) -> Iterator[list[str]]:
    """Rows with every cell in its column. A line that fits no columns stays a single cell."""
    shapes = shapes_of(lines)
    counts = Counter(shapes)
    limits.require_within(len(counts), 2 * limits.MAX_LABELS, "differently shaped rows")
    spans: dict[str, list[Span]] = {}
    cells = 0
    for shape, count in counts.items():
        limits.require_within(len(shape), 20 * limits.MAX_COLUMNS, "characters in a row")
        spans[shape] = _cell_spans(shape)
        cells += count * len(spans[shape])
        limits.require_within(cells, limits.MAX_CELLS, "cells")
    data = {shape: _with_phrases(shape, found) for shape, found in spans.items()}
    data = {shape: found for shape, found in data.items() if _is_data(shape, found)}
    spans |= data
    widths: Counter[int] = Counter()
    for shape, found in data.items():
        widths[len(found)] += counts[shape]
    width = max(widths, key=lambda cells: (widths[cells], cells), default=1)
    columns = _columns(data)
    if len(columns) < width or len(columns) > 2 * max(widths, default=0):
        columns = []
    width = len(columns) or width
    layouts = {
        shape: _layout(shape, found, shape in data, columns, width)
        for shape, found in spans.items()
    }
    for line, shape in zip(lines, shapes, strict=True):
        yield [line[start:end].strip('"') for start, end in layouts[shape]]


def _cell_spans(shape: str) -> list[Span]:
    """The line's cells, with a tenor such as '3 Mo' as one."""
    spans: list[Span] = []
    previous = ""
    for token in TOKEN.finditer(shape):
        counts = previous in ("0", "00", "000") and token.start() == spans[-1][1] + 1
        if counts and token[0].isalpha() and unit_years(fold(token[0])) > 0:
            spans[-1] = (spans[-1][0], token.end())
        else:
            spans.append(token.span())
        previous = token[0]
    return spans


def _kind(shape: str, span: Span) -> int:
    return form_of(shape[slice(*span)][:LONGEST_SHAPE]).kind


def _with_phrases(shape: str, spans: list[Span]) -> list[Span]:
    """Where wider gaps part the columns, words with a single space between are one cell."""
    if "  " not in shape.strip():
        return spans
    merged = spans[:1]
    for before, span in pairwise(spans):
        if span[0] == before[1] + 1 and _kind(shape, before) == _kind(shape, span) == TEXT:
            merged[-1] = (merged[-1][0], span[1])
        else:
            merged.append(span)
    return merged


def _is_data(shape: str, spans: list[Span]) -> bool:
    kinds = [_kind(shape, span) for span in spans[:50]]
    return DATE in kinds[:1] or (NUMBER in kinds and 2 * kinds.count(TEXT) <= len(kinds) - 1)


def _columns(data: dict[str, list[Span]]) -> list[Span]:
    """The stretches that the data fill, if gaps run down through all of their lines."""
    filled = np.zeros(max(map(len, data), default=0) + 2, dtype=bool)
    for spans in data.values():
        for start, end in spans:
            filled[start + 1 : end + 1] = True
    edges = np.flatnonzero(np.diff(filled)).tolist()
    # Single spaces line up by chance, and cannot show where a value is left out.
    if not any("  " in shape.strip() for shape in data):
        return []
    return list(zip(edges[::2], edges[1::2], strict=True))


def _layout(
    shape: str, spans: list[Span], is_data: bool, columns: list[Span], width: int
) -> list[Span]:
    phrases = spans if is_data else [phrase.span() for phrase in _PHRASE.finditer(shape)]
    if len(phrases) == width:
        return phrases
    if columns and (is_data or len(phrases) > 1) and (placed := _placed(phrases, columns)):
        return placed
    if len(spans) == width:
        return spans
    # A header may have no word for the first column.
    if len(spans) == width - 1 > 0 and _kind(shape, spans[0]) != NUMBER:
        only_dates = width > 2 and all(_kind(shape, span) == DATE for span in spans)
        if only_dates or not is_data:
            return [(0, 0), *spans]
    return [(0, len(shape))]


def _placed(phrases: list[Span], columns: list[Span]) -> list[Span]:
    """Each phrase in the column nearest to it; nothing if they do not go one to a column."""
    placed = [(0, 0)] * len(columns)
    for start, end in phrases:
        after = bisect_left(columns, (start, start))
        overlaps = {
            column: min(columns[column][1], end) - max(columns[column][0], start)
            for column in range(max(after - 1, 0), min(after + 2, len(columns)))
        }
        column = max(overlaps, key=lambda column: overlaps[column])
        if placed[column] != (0, 0) or sum(size > 0 for size in overlaps.values()) > 1:
            return []
        placed[column] = (start, end)
    return placed
