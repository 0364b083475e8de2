"""Columns that sort a table's rows into groups, such as one a bank, and choosing among them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.data import limits, vocabulary
from engine.data.arrays import Indices, Mask
from engine.data.tables.table import Table
from engine.data.tenors import tenor_years
from engine.data.words import fold, listed, quoted
from engine.errors import InputError


def with_code_columns(table: Table) -> Table:
    """Where dates repeat, numbers that name a tenor or a group are labels, not rates."""
    unnamed = [column for column in table.values if not tenor_years(table.name(column)) > 0]
    if table.dates is None or len(table.values) < 2 or not unnamed:
        return table
    rows_a_date = len(table.dates) / len(pd.unique(table.dates))

    def is_code(column: int) -> bool:
        name = fold(table.name(column))
        if column not in unnamed or vocabulary.VALUE.search(name):
            return False
        numbers = table.body.numbers(column)
        if vocabulary.TENOR.search(name) and len(name) < 30:
            return rows_a_date > 1.1 or (len(table.values) == 2 and not np.diff(numbers).any())
        if rows_a_date < 2:
            return False
        return bool(np.all(numbers % 1 == 0)) and len(pd.unique(numbers)) <= len(numbers) / 2

    codes = np.array([is_code(column) for column in table.values])
    if codes.all():
        return table
    return replace(
        table, values=table.values[~codes], labels=np.append(table.labels, table.values[codes])
    )


def candidates(table: Table) -> dict[str, tuple[str, ...]]:
    """The columns that a filter could choose by, with their values."""
    found = {table.name(column): table.body.labels(column)[1] for column in table.labels}
    return {
        name: tuple(filter(None, values))
        for name, values in found.items()
        if 1 < len(values) <= limits.MAX_SERIES
    }


def keep_where(table: Table, where: Mapping[str, str]) -> Table:
    """The rows that match. A filter on a column that this table lacks leaves it whole."""
    columns = {fold(table.name(column)): column for column in table.labels}
    for name, wanted in where.items():
        if fold(name) not in columns:
            continue
        which, values = table.body.labels(columns[fold(name)])
        matches = np.array([fold(value) == fold(wanted) for value in values])
        if not matches.any():
            raise InputError(
                f"No row has {quoted(wanted)} in the column {quoted(name)}. "
                f"Filter on one of {listed(map(quoted, values), 20)}.",
                "where",
                [f"{name}={value}" for value in values[: limits.MAX_SERIES]],
            )
        table = _rows(table, matches[which])
    return table


def keep_offers(table: Table, notes: list[str]) -> Table:
    """Where a column says only 'bid' or 'offer', the offer's rows."""
    for column in table.labels:
        which, values = table.body.labels(column)
        if len(values) > 3 or any(tenor_years(value) > 0 for value in values):
            continue
        offers = np.array([bool(vocabulary.OFFER.search(fold(value))) for value in values])
        if offers.sum() == 1 and any(vocabulary.BID.search(fold(value)) for value in values):
            notes.append(f"Of bid and offer, the offer ({values[offers.argmax()]}) was read.")
            return _rows(table, offers[which])
    return table


def require_one_group(table: Table, series: Indices) -> None:
    """Refuses a table whose dates repeat, within a series, once for each value of a column."""
    if table.dates is None or not table.labels.size:
        return
    keys = table.dates.astype(np.int64) * (series.max() + 1) + series
    distinct = len(pd.unique(keys))
    if distinct > 0.9 * len(keys):
        return
    best, most = None, distinct + (len(keys) - distinct) // 10
    for column in table.labels:
        which, values = table.body.labels(column)
        told_apart = len(pd.unique(keys * len(values) + which))
        if told_apart > most and len(values) <= limits.MAX_SERIES:
            best, most = (table.name(column), values), told_apart
    if best:
        name, values = best
        raise InputError(
            f"There are many rows a date, one for each value of the column {quoted(name)}: "
            f"{listed(map(quoted, values), 20)}. Choose one of them with the filter (where).",
            "where",
            [f"{name}={value}" for value in values],
        )


def _rows(table: Table, keep: Mask) -> Table:
    dates = None if table.dates is None else table.dates[keep]
    return replace(table, body=table.body.take(keep), dates=dates)
