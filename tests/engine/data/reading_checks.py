"""What the reader's tests share. Every number in their fixtures is made up."""

import datetime
import io

import numpy as np
import openpyxl
import pytest

from engine.data import read_rates
from engine.errors import InputError

DAYS = ["2020-01-13", "2020-01-14", "2020-01-15"]
CURVES = {"1M": [3.11, 3.12, 3.14], "3M": [3.31, 3.35, 3.32]}
PLAIN = "date,1M,3M\n2020-01-13,3.11,3.31\n2020-01-14,3.12,3.35\n2020-01-15,3.14,3.32\n"
BY_BANK = "date,bank,1M,3M\n" + "".join(
    f"{day},alpha,3.5,3.6\n{day},fixing,{a},{b}\n"
    for day, a, b in zip(DAYS, *CURVES.values(), strict=True)
)
SHEET = [
    ["date", "1M", "3M"],
    *zip(map(datetime.datetime.fromisoformat, DAYS), *CURVES.values(), strict=True),
]
NAN = float("nan")


def series(*values, header="3M", year=2005):
    lines = (f"{year}-03-{day:02};{value}\n" for day, value in enumerate(values, 1))
    return f"date;{header}\n" + "".join(lines)


def read(text, **keywords):
    return read_rates(text.encode() if isinstance(text, str) else text, **keywords)


def refusal(text, **keywords):
    with pytest.raises(InputError) as caught:
        read(text, **keywords)
    return caught.value


def dates(panel):
    return [str(day.date()) for day in panel.rates.index]


def values(panel):
    return panel.rates.iloc[:, 0].tolist()


def assert_holds(panel, percents=CURVES, days=DAYS):
    assert list(panel.rates.columns) == list(percents)
    assert dates(panel) == days
    np.testing.assert_allclose(100 * panel.rates.to_numpy().T, list(percents.values()), atol=1e-9)


def noted(panel, words):
    return any(words in note for note in panel.notes)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
