"""Text to rows of cells."""

import csv
import re
from collections.abc import Iterator

from engine.data import limits
from engine.data.cells.aligned import TOKEN, aligned_rows
from engine.data.cells.forms import DATE, NUMBER, TEXT, form_of, shapes_of
from engine.data.cells.grid import Grid, grid_of_rows, grid_of_text
from engine.errors import InputError

_CHARACTERS = {"semicolon": ";", "tab": "\t", "bar": "|", "comma": ","}
_SAMPLE_LINES, _SAMPLE_WIDTH = 16, 300
_DATA_LINE = re.compile(r'\n"?\d[^\n]*\d[.,]\d')


def split_text(text: str, separator: str | None) -> tuple[Grid, str]:
    """The cells, and the name of the separator that gave them."""
    separator = separator or _guess_separator(text)
    if separator != "spaces" and '"' not in text:
        return grid_of_text(text, _CHARACTERS[separator]), separator
    limits.require_within(text.count("\n"), limits.MAX_ROWS, "rows")
    if separator == "spaces":
        return grid_of_rows(aligned_rows(text.split("\n"))), separator
    limits.require_within(text.count(_CHARACTERS[separator]), limits.MAX_CELLS, "cells")
    return grid_of_rows(_quoted_rows(text.split("\n"), _CHARACTERS[separator])), separator


def _guess_separator(text: str) -> str:
    """The separator that leaves the most characters in cells that are numbers or dates."""
    places = range(0, len(text), len(text) // _SAMPLE_LINES + 1)
    starts = sorted({text.rfind("\n", 0, place) + 1 for place in places})
    shapes = shapes_of(text[start : start + _SAMPLE_WIDTH].partition("\n")[0] for start in starts)
    sample = "".join(shapes)
    # A semicolon is tried even if there is none: the text may be a single column.
    separators = [name for name, mark in _CHARACTERS.items() if mark in sample + ";"]
    separators += ["spaces"] * (" " in sample or "\t" in sample)

    def score(separator: str) -> float:
        if mark := _CHARACTERS.get(separator):
            rows = (next(csv.reader([s], delimiter=mark, skipinitialspace=True)) for s in shapes)
            return sum(map(_value_characters, rows))
        # Spaces also split titles, whose figures must not outvote a real separator.
        lines = (row for row in map(TOKEN.findall, shapes) if not _is_dated_title(row))
        sizes = ((_value_characters(row), sum(map(len, row))) for row in lines)
        return 0.9 * sum(values for values, whole in sizes if 3 * values > whole)

    return max(separators, key=score)


def _is_dated_title(shapes: list[str]) -> bool:
    kinds = [form_of(shape).kind for shape in shapes]
    return TEXT in kinds and NUMBER not in kinds


def _value_characters(shapes: list[str]) -> int:
    return sum(
        len(shape.replace(" ", ""))
        for shape in shapes
        if form_of(shape).kind in (NUMBER, DATE) and "\t" not in shape.strip()
    )


def _quoted_rows(lines: list[str], character: str) -> Iterator[list[str]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=character, skipinitialspace=True)
    done = 0
    try:
        for row in reader:
            if reader.line_num > done + 1 and any(map(_DATA_LINE.search, row)):
                raise csv.Error
            done = reader.line_num
            yield row
    except csv.Error as error:
        raise InputError(
            f"Row {done + 1} opens a quotation mark that it does not close, or holds an "
            "overlong cell. Mend that row."
        ) from error
