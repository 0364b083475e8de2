"""Text whose columns are set apart by spaces, to rows of cells."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from engine.data import limits
from engine.data.date_forms import Span
from engine.data.forms import DATE, LONGEST_SHAPE, MISSING, NUMBER, form_of, shapes_of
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
    spans: dict[str, list[Span]] = {}
    cells = 0
    for shape, count in counts.items():
        limits.require_within(len(shape), 20 * limits.MAX_COLUMNS, "characters in a row")
        spans[shape] = _cell_spans(shape)
        cells += count * len(spans[shape])
        limits.require_within(cells, limits.MAX_CELLS, "cells")
    data = {shape: found for shape, found in spans.items() if _is_data(shape, found)}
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


def _is_data(shape: str, spans: list[Span]) -> bool:
    kinds = [
        form_of(shape[start : min(end, start + LONGEST_SHAPE)]).kind for start, end in spans[:50]
    ]
    values = sum(kind in (NUMBER, DATE, MISSING) for kind in kinds)
    return DATE in kinds[:1] or (NUMBER in kinds and 2 * values > len(kinds))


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
    if len(spans) == width:
        return spans
    whole_line = [(0, len(shape))]
    phrases = spans if is_data else [phrase.span() for phrase in _PHRASE.finditer(shape)]
    if len(phrases) == width:
        return phrases
    if columns and (is_data or len(phrases) > 1):
        placed = [(0, 0)] * width
        starts, ends = np.array(columns).T
        for start, end in phrases:
            column = int(np.argmax(np.minimum(ends, end) - np.maximum(starts, start)))
            if placed[column] != (0, 0):
                return whole_line
            placed[column] = (start, end)
        return placed
    # A header may have no word for the first column.
    if len(spans) == width - 1 > 0 and form_of(shape[slice(*spans[0])]).kind != NUMBER:
        names_first = not is_data or all(form_of(shape[slice(*s)]).kind == DATE for s in spans)
        if names_first and (width > 2 or not is_data):
            return [(0, 0), *spans]
    return whole_line
