"""Random panels in random dialects read back; any bytes give a panel or an InputError."""

import contextlib
import csv
import io
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.data import CHOICES, preview, read_rates
from engine.errors import InputError
from tests.engine.data.reading_checks import workbook
from tests.engine.data.sample_layouts import BOTH_TENORS, ONE_SERIES

MONTHS = [1, 2, 3, 6, 9, 12, 24, 60, 120]
SPELLINGS = ["{}M", "{} Mo", "euribor_{}m", "{} mesiacov", "{} měsíců", "Rate, {}-month", "m{}"]
DATE_FORMATS = [
    "%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%y", "%b %d, %Y", "%Y%m%d",
    "%Y-%m-%d %H:%M:%S", "%d %B %Y", "serial",
]  # fmt: skip
UNITS = [(100, 3, "", ""), (100, 3, "%", ""), (1, 5, "", ""), (10_000, 1, "", " (bp)")]
SAMPLES = [text.encode() for text in (*BOTH_TENORS.values(), *(t for _, t in ONE_SERIES.values()))]
PIECES = [
    *(bytes([byte]) for byte in b'\n\n,;\t| "%-.0139\0\xa0\xff'),
    *b"1e999 NA 3M date bid 2020 31/12/99 43843 Jan Year Month tenor -999 0,0 Q5".split(),
]


def random_panel(rng):
    months = sorted(rng.sample(MONTHS, rng.randint(1, 6)))
    start = pd.Timestamp("1975-01-01") + pd.Timedelta(days=rng.randrange(18_000))
    days = pd.date_range(start, periods=rng.randint(35, 60), freq=rng.choice(["B", "D", "W", "ME"]))
    noise = np.random.default_rng(rng.randrange(2**32))
    steps = noise.normal(0, 1e-4, (len(days), len(months)))
    rates = (rng.choice([-0.004, 0.003, 0.02, 0.05, 0.11]) + steps.cumsum(axis=0)).round(5)
    rates[:, 1:][noise.random((len(days), len(months) - 1)) < 0.05] = np.nan
    return pd.DataFrame(rates, days, months)


def random_rows(panel, rng):
    scale, digits, sign, unit = rng.choice(UNITS)
    mark, minus, missing = rng.choice(".,"), rng.choice("-–"), rng.choice(["", "NA", ".", "#N/A"])
    date_format, spelling = rng.choice(DATE_FORMATS), rng.choice(SPELLINGS)

    def number(rate):
        text = f"{rate * scale:.{digits}f}{sign}".replace(".", mark).replace("-", minus)
        return missing if np.isnan(rate) else text

    def date(day):
        serial = (day - pd.Timestamp("1899-12-30")).days
        return str(serial) if date_format == "serial" else day.strftime(date_format)

    panel = panel.iloc[:: rng.choice([1, -1]), :: rng.choice([1, -1])]
    header = ["Date", *(spelling.format(months) + unit for months in panel.columns)]
    body = [
        [date(day), *map(number, row)] for day, row in zip(panel.index, panel.values, strict=True)
    ]
    layout = rng.choice(["down", "across", "long", "blocks", "indexed", "averaged"])
    rows = {
        "down": [header, *body],
        "across": [list(row) for row in zip(header, *body, strict=True)],
        "long": [["Date", "Tenor", "Value"]]
        + [[row[0], *pair] for row in body for pair in zip(header[1:], row[1:], strict=True)],
        "blocks": [header, *body[:20], [], header, *body[20:]],
        "indexed": [["", *header], *([str(n), *row] for n, row in enumerate(body))],
        "averaged": [header, *body, ["Average", *map(number, panel.mean())]],
    }[layout]
    title = rng.choice([[], [["Úrokové sadzby"], []], [["Source:", "simulated"]]])
    return title + rows + rng.choice([[], [[], ["Simulated; not for use."]]])


def random_file(rows, rng):
    separator = rng.choice([",", ";", "\t", "|"] * 5 + ["aligned"] * 4 + ["xlsx"])
    if separator == "xlsx":
        return workbook(rates=rows)
    text = io.StringIO()
    if separator == "aligned":
        width, pad = (
            3 + max(len(c) for row in rows for c in row),
            rng.choice([str.ljust, str.rjust]),
        )
        text.writelines("".join(pad(cell, width) for cell in row) + "\n" for row in rows)
    else:
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    lines = text.getvalue().replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    return lines.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1250"]))


def check_round_trip(seed):
    rng = random.Random(seed)
    panel = random_panel(rng)
    content = random_file(random_rows(panel, rng), rng)
    try:
        found = read_rates(content)
    except InputError as error:
        # Only 0.05 or 0.11 from the years near zero may be left open: it could be percent.
        near_zero_years = panel.index[0].year >= 2008 and panel.index[-1].year <= 2022
        if error.argument != "unit" or not near_zero_years or panel.min().min() < 0.03:
            raise
        found = read_rates(content, unit="decimal")
    assert list(found.rates.index) == list(panel.index)
    np.testing.assert_allclose(found.tenors, panel.columns / 12)
    np.testing.assert_allclose(found.rates, panel, atol=1e-12)


@pytest.mark.parametrize("seed", range(150))
def test_a_random_panel_in_a_random_dialect_reads_back(seed):
    check_round_trip(seed)


def check_panel_or_refusal(content, **keywords):
    with contextlib.suppress(InputError):
        preview(content)
    try:
        panel = read_rates(content, **keywords)
    except InputError:
        return
    assert panel.rates.index.is_monotonic_increasing
    assert panel.rates.index.is_unique
    assert panel.rates.columns.is_unique
    assert len(panel.tenors) == panel.rates.shape[1] > 0
    assert np.isfinite(panel.rates).any().all()
    assert not np.isinf(panel.rates).any().any()


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(st.binary(max_size=200) | st.lists(st.sampled_from(PIECES), max_size=60).map(b"".join))
def test_arbitrary_bytes_give_a_panel_or_an_input_error(content):
    check_panel_or_refusal(content, dt=1)


def check_damaged_file(seed):
    rng = random.Random(seed)
    content = bytearray(rng.choice(SAMPLES))
    for _ in range(rng.randint(1, 8)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 1, 1, 3, 20])] = rng.choice([b"", *PIECES])
    keywords = {name: rng.choice(values) for name, values in CHOICES.items() if rng.random() < 0.1}
    check_panel_or_refusal(bytes(content), dt=rng.choice([None, 1]), **keywords)


@pytest.mark.slow
def test_damaged_files_give_a_panel_or_an_input_error():
    for seed in range(500):
        check_damaged_file(seed)


def test_damaged_workbooks_give_a_panel_or_an_input_error():
    rng, whole = random.Random(1), workbook(rates=[["date", "3M"], ["2020-01-13", 3.1]])
    for _ in range(10):
        content = bytearray(whole)
        content[rng.randrange(len(content))] ^= 0xFF
        check_panel_or_refusal(bytes(content))
