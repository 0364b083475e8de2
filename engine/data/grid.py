"""A sheet's cells, with what each holds worked out once for every different text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.arrays import Array
from engine.data import limits
from engine.data.forms import NUMBER, Form, form_of, shapes_of

Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Texts = NDArray[np.object_]

ABSENT = 0  # the code of a cell past the end of its row
_CHUNK = 60_000  # cells; working in pieces keeps time linear and memory small


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """By code: a cell's text, its form, its kind, and its number with either mark as decimal."""

    texts: Texts
    form_ids: Indices
    kinds: Indices
    numbers: Array
    forms: list[Form]

    def forms_in(self, codes: Indices) -> Iterator[tuple[Form, Indices]]:
        """Each form among the codes, with the positions that have it."""
        for form_id, positions in groups(self.form_ids[codes]):
            yield self.forms[form_id], positions


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as codes. `rows` and `columns` number them as the file does, from 1."""

    codes: Indices
    rows: Indices
    columns: Indices
    vocabulary: Vocabulary
    turned: bool = False

    @cached_property
    def kinds(self) -> Indices:
        return self.vocabulary.kinds[self.codes]

    @property
    def row_word(self) -> str:
        return "column" if self.turned else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.turned else "column"

    def take(self, rows: Indices | Mask | slice, columns: Indices | slice = slice(None)) -> "Grid":
        codes = self.codes[rows][:, columns]
        return replace(self, codes=codes, rows=self.rows[rows], columns=self.columns[columns])

    def turn(self) -> "Grid":
        return Grid(self.codes.T, self.columns, self.rows, self.vocabulary, not self.turned)

    def text(self, row: int, column: int) -> str:
        return " ".join(self.vocabulary.texts[self.codes[row, column]].split())

    def row_texts(self, row: int) -> list[str]:
        return [" ".join(text.split()) for text in self.vocabulary.texts[self.codes[row]]]

    def labels(self, column: int) -> tuple[Indices, list[str]]:
        """A column's different texts, and for each row which of them it holds."""
        which, codes = pd.factorize(self.codes[:, column])
        texts = [" ".join(text.split()) for text in self.vocabulary.texts[codes]]
        merged, labels = pd.factorize(np.array(texts, dtype=object))
        return merged[which], list(labels)

    def numbers(self, column: int) -> Array:
        return self.vocabulary.numbers[self.codes[:, column]]

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.rows[row]}"


def groups(keys: Indices) -> Iterator[tuple[int, Indices]]:
    order = np.argsort(keys, kind="stable")
    for positions in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        if positions.size:
            yield int(keys[positions[0]]), positions


def build_grid(rows: Iterable[list[str]]) -> Grid:
    lengths: list[int] = []
    codes, texts, form_ids = [], [np.array([""], dtype=object)], [np.zeros(1, np.int32)]
    numbers = [np.array([np.nan])]
    known, forms, size = {"": 0}, [form_of("")], 1
    for cells in _chunks(rows, lengths):
        which, distinct = pd.factorize(np.fromiter(cells, dtype=object, count=len(cells)))
        shape_of, shapes = pd.factorize(np.array(shapes_of(distinct.tolist()), dtype=object))
        limits.require_within(len(known), limits.MAX_LABELS, "different pieces of text")
        for shape in shapes:
            if known.setdefault(shape, len(forms)) == len(forms):
                forms.append(form_of(shape))
        ids = np.array([known[shape] for shape in shapes], dtype=np.int32)[shape_of]
        codes.append(which.astype(np.int32) + size)
        texts.append(distinct)
        form_ids.append(ids)
        numbers.append(_numbers(distinct, ids, forms))
        size += len(distinct)
    table = np.full((len(lengths), max(lengths, default=0)), ABSENT, dtype=np.int32)
    if codes:
        table[np.arange(table.shape[1]) < np.array(lengths)[:, None]] = np.concatenate(codes)
    ids = np.concatenate(form_ids)
    kinds = np.array([form.kind for form in forms], dtype=np.int8)[ids]
    vocabulary = Vocabulary(np.concatenate(texts), ids, kinds, np.concatenate(numbers), forms)
    height, width = table.shape
    return Grid(table, np.arange(1, height + 1), np.arange(1, width + 1), vocabulary)


def _chunks(rows: Iterable[list[str]], lengths: list[int]) -> Iterator[list[str]]:
    """The cells in runs of whole rows. Appends each row's length to `lengths`."""
    cells: list[str] = []
    for row in rows:
        cells += row
        lengths.append(len(row))
        if len(cells) >= _CHUNK:
            _require_room(lengths)
            yield cells
            cells = []
    _require_room(lengths)
    if cells:
        yield cells


def _require_room(lengths: list[int]) -> None:
    width = max(lengths, default=0)
    limits.require_within(width, limits.MAX_COLUMNS, "columns")
    limits.require_within(len(lengths), limits.MAX_ROWS, "rows")
    limits.require_within(len(lengths) * width, limits.MAX_CELLS, "cells")


def _numbers(texts: Texts, form_ids: Indices, forms: list[Form]) -> Array:
    numbers = np.full(len(texts), np.nan)
    for form_id, positions in groups(form_ids):
        form = forms[form_id]
        if form.kind != NUMBER:
            continue
        cells, (start, end) = texts[positions], form.digits
        if form.mark != "," and not form.grouping and cells[0][end:] == "":
            if cells[0][:start] in ("", "-"):
                numbers[positions] = cells.astype(float)
                continue
        digits = "\0".join([cell[start:end] for cell in cells])
        digits = digits.translate(dict.fromkeys(map(ord, form.grouping))).replace(",", ".")
        sizes = np.array(digits.split("\0"), dtype=object).astype(float)
        numbers[positions] = -sizes if form.negative else sizes
    numbers[np.abs(numbers) > 1e100] = np.nan
    return numbers
