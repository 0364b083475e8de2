import contextvars
import csv
import io
import math
import re

import pytest

import app
from components.background import jobs
from components.server import downloads
from components.server.downloads import csv_text
from components.server.services import services
from engine import load_example
from engine.data import NamedFile
from tests.results import STATE

NAME = "rates;=2+3;.csv"


def formulas(text):
    """The cells that a spreadsheet would work out, whichever separator it splits on."""
    readers = (csv.reader(io.StringIO(text, newline=""), delimiter=mark) for mark in ",;\t")
    cells = (cell for rows in readers for row in rows for cell in row)
    return [cell for cell in cells if re.match(r'[\s"]*[-=+@]2\+3', cell)]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "  =1"])
def test_text_cannot_be_a_formula_and_numbers_stay_numbers(text):
    written = io.StringIO(csv_text([[text, -1.5, math.nan, "3M"]]), newline="")
    assert list(csv.reader(written)) == [[f"'{text}", "-1.5", "", "3M"]]


@pytest.mark.parametrize("start", "=+-@")
@pytest.mark.parametrize("before", [";", "a;", "a; ", 'a;"', "a,", "\t", "a\t", "\r", "a\n", '",'])
def test_no_separator_inside_a_text_starts_a_formula(before, start):
    text = f"{before}{start}2+3;b"
    assert formulas(csv_text([["about", text, 1], [text, (text,), 2]])) == []
    assert formulas(f"# {downloads.inert_comment(text)}\n") == []


def test_harmless_text_comes_back_as_it_was():
    row = ["a; b", 'say "a", b', "two\nlines", "1M-3M", "κ = −1"]
    written = csv_text([row])
    assert written.startswith('"a; b",')
    assert list(csv.reader(io.StringIO(written, newline=""))) == [row]


@pytest.mark.slow
def test_no_download_has_a_formula_from_a_name_or_a_heading():
    rates = 100 * load_example(columns=["1M", "3M", "12M", "5Y"]).rates
    content = rates.assign(**{"x;@2+3;": rates["3M"] + 0.1}).to_csv().encode()
    upload = services().uploads.save([NamedFile(NAME, content)]).id
    client, in_background = app.server.test_client(), contextvars.copy_context()
    in_background.run(jobs._progress.set, lambda fraction, text: None)
    texts = {}
    for name in (each for each in downloads._downloads if each.endswith(".csv")):
        state = {**STATE, "data": upload}
        with in_background.run(client.get, f"/download/{name}", query_string=state) as response:
            assert response.status_code == 200, (name, response.text)
            texts[name] = response.text
    assert all("=2+3" in texts[name] for name in ("fit.csv", "models.csv", "scenarios.csv"))
    assert {name: found for name, text in texts.items() if (found := formulas(text))} == {}
