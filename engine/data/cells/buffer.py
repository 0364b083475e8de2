"""Cells as stretches of one UTF-8 buffer, sorted into forms and read as numbers in bulk.

No Python string is made for a cell unless its text is asked for.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data import limits
from engine.data.arrays import Indices, groups
from engine.data.cells.date_forms import Span
from engine.data.cells.forms import LONGEST_SHAPE, NUMBER, ZEROED, CellForm, form_of

CHUNK_CELLS = 30_000  # working in pieces that fit the cache keeps the time linear
_WORD = 8
PADDING = bytes(_WORD)  # ends a buffer, so that a word can be read at its last cell
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD + 1)], dtype=np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_MOST_DIGITS = 18  # that an int64 holds


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell i is `buffer[starts[i] : starts[i + 1] - 1]`, and i is called its code.

    `numbers` takes either mark as the decimal mark. `shapes` and `forms` go by form id.
    """

    buffer: bytes
    starts: Indices
    form_ids: Indices
    numbers: Array
    shapes: list[str]
    forms: list[CellForm]

    @property
    def last(self) -> int:
        """The code of the cell in which the text ends. It is blank after a final line end."""
        return len(self.starts) - 2

    def texts(self, codes: Indices) -> list[str]:
        spans = zip(self.starts[codes].tolist(), self.starts[codes + 1].tolist(), strict=True)
        return [self.buffer[start : end - 1].decode() for start, end in spans]

    def kinds(self, codes: Indices) -> Indices:
        return self._kinds_by_form.take(self.form_ids.take(codes))

    @cached_property
    def _kinds_by_form(self) -> Indices:
        return np.array([form.kind for form in self.forms], dtype=np.int8)

    def fingerprints(self, codes: Indices) -> Indices:
        """Numbers that are equal for cells that begin alike and are equally long."""
        starts = self.starts[codes]
        return _fingerprints(self.buffer, starts, self.starts[codes + 1] - starts - 1)

    def digits(self, codes: Indices, form_id: int, span: Span) -> Indices:
        """The whole number that the digits within `span` spell, in cells of one form."""
        shape = self.shapes[form_id]
        first = len(shape[: span[0]].encode())
        letters = np.frombuffer(self.buffer, np.uint8)
        starts = self.starts.take(codes).astype(np.intp)
        wide = span[1] - span[0] > 8
        number: Indices = np.zeros(len(codes), np.int64) if wide else np.zeros(len(codes), np.int32)
        zeros = 0
        for offset, letter in enumerate(shape[slice(*span)].encode(), first):
            if letter == ord("0"):
                number *= 10
                number += letters[offset:].take(starts)
                zeros = 10 * zeros + ord("0")
        return number - zeros


def read_cells(buffer: bytes, starts: Indices) -> Cells:
    """`starts` has one more entry than there are cells, and `buffer` ends in PADDING."""
    count = len(starts) - 1
    cells = Cells(buffer, starts, np.zeros(count, np.uint16), np.empty(count), [], [])
    known: dict[str, int] = {}
    for first in range(0, count, CHUNK_CELLS):
        bounds = starts[first : first + CHUNK_CELLS + 1].astype(np.intp)
        zeroed = cells.buffer[bounds[0] : bounds[-1] + _WORD].translate(ZEROED)
        offsets, lengths = bounds[:-1] - bounds[0], np.diff(bounds) - 1
        which, _ = pd.factorize(_fingerprints(zeroed, offsets, lengths), size_hint=64)
        cells.numbers[first : first + CHUNK_CELLS] = np.nan
        form_ids = []
        for _, members in groups(which):
            start = offsets[members[0]]
            shape = zeroed[start : start + lengths[members[0]]].decode()[: LONGEST_SHAPE + 1]
            form_id = known.setdefault(shape, len(known))
            if form_id == len(cells.forms):
                limits.require_within(len(known), limits.MAX_LABELS, "different pieces of text")
                cells.shapes.append(shape)
                cells.forms.append(form_of(shape))
            form_ids.append(form_id)
            if cells.forms[form_id].kind == NUMBER:
                codes = members + first
                cells.numbers[codes] = _numbers(cells, codes, form_id)
        cells.form_ids[first : first + CHUNK_CELLS] = np.array(form_ids, np.uint16).take(which)
    return cells


def _fingerprints(buffer: bytes, starts: Indices, lengths: Indices) -> Indices:
    """A 64-bit hash of each stretch, taken eight bytes at a time."""
    words = np.ndarray((len(buffer) - _WORD + 1,), "<u8", buffer, strides=(1,))

    def mixed(hashes: Indices, starts: Indices, lengths: Indices) -> Indices:
        hashes ^= words[starts] & _FIRST_BYTES.take(lengths, mode="clip")
        hashes *= _MIXER
        hashes ^= hashes >> np.uint64(29)
        return hashes

    hashes = mixed(lengths.astype(np.uint64) * _MIXER, starts, lengths)
    longer = np.flatnonzero(lengths > _WORD)
    for done in range(_WORD, LONGEST_SHAPE, _WORD):
        if not longer.size:
            break
        left = lengths[longer] - done
        hashes[longer] = mixed(hashes[longer], starts[longer] + done, left)
        longer = longer[left > _WORD]
    return hashes


def _numbers(cells: Cells, codes: Indices, form_id: int) -> Array:
    form = cells.forms[form_id]
    written = cells.shapes[form_id][slice(*form.digits)]
    if written.count("0") < _MOST_DIGITS and "e" not in written.lower():
        decimals = len(written.rpartition(form.mark)[2]) if form.mark.strip() else 0
        sizes = cells.digits(codes, form_id, form.digits) / 10.0**decimals
    else:
        ungrouped = dict.fromkeys(map(ord, form.grouping))
        texts = (text[slice(*form.digits)].translate(ungrouped) for text in cells.texts(codes))
        sizes = np.array([float(text.replace(",", ".")) for text in texts])
        sizes[sizes > 1e100] = np.nan
    return -sizes if form.negative else sizes
