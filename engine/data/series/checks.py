"""Refuses a table that was split in the wrong places, or whose header is out of line."""

import re

import numpy as np

from engine.data import vocabulary
from engine.data.options import Options
from engine.data.series.series import FileSeries
from engine.data.tables.table import Table
from engine.data.words import fold, quoted
from engine.errors import InputError

_TWO_NAMES = re.compile(r"[^,]*,[^\s,%][^,]*")  # 't,r', but not 'Rate, %'
_HIGHEST_PERCENT = 60


def require_sound_columns(
    table: Table, chosen: list[FileSeries], separator: str | None, options: Options
) -> None:
    """`separator` is the one that split the file, whether guessed or set."""
    names = [series.name for series in chosen]
    if separator == "comma" and _rates_are_split(table, options):
        raise InputError(
            f"{table.body.place(0).capitalize()} has numbers that no header names, all of them "
            "whole: commas seem to serve both as separator and as decimal mark. "
            "Save the file with semicolons or decimal points, or set the columns.",
            "columns",
            names,
        )
    if separator and not (options.separator or options.decimal) and _may_be_two_columns(table):
        raise InputError(
            f"{quoted(table.body.text(-1, 0))} in {table.body.place(-1)} could be two whole "
            "numbers, or one with a decimal comma. Set the separator: comma for two, semicolon "
            "for one.",
            "separator",
            ["comma", "semicolon"],
        )
    misplaced = [name for name in names if vocabulary.SURELY_DATE.search(fold(name))]
    if misplaced and table.dates is not None:
        raise InputError(
            f"{quoted(misplaced[0])} stands over rates, not over the dates, so the header is out "
            "of line with its columns. Mend the header, or set the columns and their tenors.",
            "columns",
            names,
        )


def _rates_are_split(table: Table, options: Options) -> bool:
    """Unquoted decimal commas between commas make two whole numbers of every rate."""
    if table.header.over(table.values[-1]):
        return False
    columns = [table.body.numbers(column) for column in table.values]
    if any(np.nansum(column % 1) for column in columns):
        return False
    if table.header.rows:
        return True
    in_pairs = len(columns) % 2 == 0 and not np.any(np.abs(columns[::2]) > _HIGHEST_PERCENT)
    return in_pairs and not (options.separator or options.unit)


def _may_be_two_columns(table: Table) -> bool:
    """Whether lines such as 1,4 have a header of two names, or count up before their commas."""
    body = table.body
    if len(body.columns) > 1:
        return False
    codes = body.codes[body.is_number]
    if any(body.cells.forms[form].mark != "," for form in np.unique(body.cells.form_ids[codes])):
        return False
    steps = np.diff(np.trunc(body.cells.numbers[codes[1:]]))  # the first may be pandas' ',0'
    counts_up = steps.size > 2 and bool(np.all(steps == 1))
    return counts_up or bool(_TWO_NAMES.fullmatch(table.name(0)))
