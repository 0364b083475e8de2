"""A file's first rows as they stand, for showing beside the controls even if it is refused."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from engine.data.cells.forms import BLANK
from engine.data.cells.sheets import Sheet, open_sheets
from engine.data.extraction import sheet_layouts, survey
from engine.data.options import Options
from engine.data.reading import Reading
from engine.data.series import filters
from engine.data.sources import NamedFile, Source, load, titles
from engine.data.tables.layouts import Layout
from engine.errors import InputError

_ROWS, _COLUMNS, _CHARACTERS = 30, 40, 200


@dataclass(frozen=True)
class Preview:
    """The top left `rows` of a sheet of `shape` rows and columns.

    `reading` holds what could be told without the numbers: sheets, columns and filters.
    """

    name: str
    rows: tuple[tuple[str, ...], ...]
    shape: tuple[int, int]
    reading: Reading


def preview(
    source: Source,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
) -> Preview:
    """The first of the files. Raises `InputError` only if that has no cells to show."""
    files = load(source)
    file, title = files[0], titles(files)[0]
    # Any answer to the questions that make a refusal will do for finding the columns.
    options = Options(sheet=sheet, encoding=encoding, separator=separator, duplicates="first")
    found, layout = _first_sheet(file, options)
    reading = found.reading
    if layout:
        tables = map(filters.with_code_columns, layout.tables)
        groups = {name: values for t in tables for name, values in filters.candidates(t).items()}
        with contextlib.suppress(InputError):
            reading = survey(found, layout, file.name, title, options).reading
        reading = replace(reading, filters=groups, date_order=None)
    filled = found.grid.kinds != BLANK
    height, width = (int(np.flatnonzero(filled.any(axis)).max(initial=-1)) + 1 for axis in (1, 0))
    corner = found.grid.take(slice(min(height, _ROWS)), slice(min(width, _COLUMNS)))
    rows = (corner.row_texts(row) for row in range(len(corner.rows)))
    shown = tuple(tuple(text[:_CHARACTERS] for text in row) for row in rows)
    return Preview(file.name, shown, (height, width), reading)


def _first_sheet(file: NamedFile, options: Options) -> tuple[Sheet, Layout | None]:
    try:
        return sheet_layouts(file, options)[0]
    except InputError as error:
        if error.argument == "date_order":
            with contextlib.suppress(InputError):
                return sheet_layouts(file, replace(options, date_order=error.choices[0]))[0]
    return next(open_sheets(file.content, options)), None
