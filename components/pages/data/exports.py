"""The clean panel and a template, as files that `read_rates` reads back."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from components.pages.data.inspected import inspected_panel
from components.server.downloads import Download, csv_text
from components.state.fields import State
from engine import InputError
from engine.data import RatePanel, read_rates
from engine.data.steps import IN_STEPS, IN_YEARS

BLOCK_CELLS = 100_000
TEMPLATE_TENORS = ("ON", "1W", "1M", "3M", "6M", "1Y", "2Y", "5Y", "10Y")


def _table(rates: pd.DataFrame, labels: Sequence[str], footnote: str) -> str:
    """In blocks, as Python's numbers for a whole large panel would take hundreds of megabytes."""
    header = [f"{'O/N' if label == 'ON' else label} (%)" for label in labels]
    if isinstance(rates.index, pd.DatetimeIndex):
        header.insert(0, "date")
    elif rates.index.name in (IN_STEPS, IN_YEARS):
        header.insert(0, "t")
    step = BLOCK_CELLS // len(labels)
    blocks = (_rows(rates.iloc[start : start + step]) for start in range(0, len(rates), step))
    foot = csv_text([[], [footnote]]) if footnote else ""
    return "".join([csv_text([header]), *map(csv_text, blocks), foot])


def _rows(rates: pd.DataFrame) -> list[list[object]]:
    # Fourteen decimals undo the noise of multiplying by 100.
    values = (100 * rates).round(14).to_numpy().tolist()
    if isinstance(rates.index, pd.DatetimeIndex):
        days = rates.index.strftime("%Y-%m-%d")
        return [[day, *row] for day, row in zip(days, values, strict=True)]
    if rates.index.name in (IN_STEPS, IN_YEARS):
        return [[t, *row] for t, row in zip(rates.index, values, strict=True)]
    # An empty row would be skipped, and a step lost.
    return [["NA" if math.isnan(v) else v for v in row] for row in values]


def clean_csv(panel: RatePanel, credit: str = "") -> str:
    """A series without a tenor keeps its name, unless the name would mislead the reader."""
    labels = [str(label) for label in panel.rates.columns]
    text = _table(panel.rates, labels, credit)
    if np.isfinite(panel.tenors).all() or _reads_back(text, panel):
        return text
    neutral = [
        label if tenor > 0 else f"series no. {place}"
        for place, (label, tenor) in enumerate(zip(labels, panel.tenors, strict=True), 1)
    ]
    return _table(panel.rates, neutral, credit)


def _reads_back(text: str, panel: RatePanel) -> bool:
    with suppress(InputError):
        again = read_rates(text.encode(), dt=panel.dt).rates
        return again.shape == panel.rates.shape and np.allclose(again, panel.rates, equal_nan=True)
    return False


def _clean(state: State) -> str:
    source, panel = inspected_panel(state)
    return clean_csv(panel, source.credit())


def _template(_: State) -> str:
    days = pd.bdate_range("2025-01-13", periods=5)
    moves = np.array([0, 1, -1, 2, 3])[:, None]
    rates = pd.DataFrame((250 + 5 * np.arange(len(TEMPLATE_TENORS)) + moves) / 10_000, days)
    footnote = "These rates are made up. Replace them with yours; any dates and tenors will do."
    return _table(rates, TEMPLATE_TENORS, footnote)


CLEAN, TEMPLATE = Download("clean-rates.csv", _clean), Download("template.csv", _template)
