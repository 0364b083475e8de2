"""The Data page's views, called with a state."""

import ast
import base64
import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from dash.development.base_component import Component
from statsmodels.tsa.stattools import adfuller

import engine
from components.figures.gaps import breaks, gaps_figure
from components.figures.history import history_figure
from components.pages.data import guesses, overview, reading, reversion, setup
from components.pages.data.exports import CLEAN, TEMPLATE
from components.server.channels import Request
from components.server.downloads import FORMULA
from components.server.services import services
from components.state.fields import state_of
from components.state.sources import (
    PAIR_KEYWORDS,
    TEXT_KEYWORDS,
    domestic_source,
    pairs_of,
    pairs_text,
)
from components.ui.formats import number
from engine.data import NamedFile
from engine.data.examples import EXAMPLES
from tests.components.pages.shown import words
from tests.rate_files import bank_file, domestic_file, euro_file, undated_file, workbook_file

VIEWS = (reading.view, setup.view, overview.view, reversion.view)
HOSTILE = ('=HYPERLINK("x")', "<b>bold</b> %{x}", "@SUM(A1), 5%", "+rate_d")


def stored(*files, slot="data"):
    return {slot: services().uploads.save([NamedFile(*file) for file in files]).id}


def walk(node):
    if isinstance(node, list | tuple):
        for child in node:
            yield from walk(child)
    elif node is not None:
        yield node
        if isinstance(node, Component):
            yield from walk(getattr(node, "children", None))


def controls(node):
    ids = ((getattr(part, "id", None), part) for part in walk(node))
    return {name["control"]: part for name, part in ids if isinstance(name, dict)}


def refusal(state):
    shown = reading.view(Request(state))
    assert shown["findings"], "the results must be hidden"
    parts = walk(shown["reading"])
    return next(part for part in parts if "refusal" in getattr(part, "className", ""))


def unpacked(array):
    values = np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])
    return values.reshape([int(n) for n in array.get("shape", "-1").split(",")])


def hostile_file():
    table = engine.read_rates(domestic_file()[1]).rates.iloc[:, :4].set_axis(HOSTILE, axis=1)
    return "<i>.csv", (100 * table).round(3).to_csv().encode()


def test_every_keyword_of_the_reader_has_a_key_and_a_control():
    keywords = set(engine.read_rates.__kwdefaults__)
    assert {*TEXT_KEYWORDS, *PAIR_KEYWORDS, "dt"} == keywords == set(guesses.CONTROLS)


def test_keywords_are_plain_values_whatever_the_names():
    pairs = {"a,b=c": "1%2C", "100% ž": "", "'); import os #": "3M"}
    assert pairs_of(pairs_text(pairs)) == pairs
    link = {"data.columns": pairs_text(pairs), "data.where": "bank=fixing", "data.dt": "1/4"}
    keywords = domestic_source(link).keywords()
    expected = {"columns": pairs, "where": {"bank": "fixing"}, "dt": 0.25}
    assert ast.literal_eval(repr(keywords)) == expected
    assert domestic_source({"data.columns": "1w,3m"}).keywords() == {"columns": ["1w", "3m"]}


def test_a_list_of_columns_that_the_link_cut_short_is_refused():
    assert "too long" in words(refusal(state_of({"data.columns": "1M," * 2000})))


REFUSED = {
    "date_order": (b"date,3M\n01/02/2020,1.5\n03/04/2021,1.6\n", "day-first"),
    "duplicates": (b"date,3M\n2020-01-13,1.5\n2020-01-13,1.6\n2020-01-14,1.7\n", "last"),
    "decimal": (b"date;3M\n2020-01-13;2112\n2020-01-14;2113\n2020-01-15;2116\n", "lost"),
    "unit": (b"date,rate\n2020-01-13,85.5\n2020-01-14,86.5\n2020-01-15,84.5\n", "bp"),
    "where": (bank_file()[1], "bank=fixing"),
    "dt": (undated_file()[1], "1/52"),
}


@pytest.mark.parametrize("slot", ["data", "euro"])
@pytest.mark.parametrize("keyword", REFUSED)
def test_a_refusal_stands_by_the_one_control_that_settles_it(keyword, slot):
    content, answer = REFUSED[keyword]
    state = stored(("rates.csv", content), slot=slot) | {"slot": slot}
    with pytest.raises(engine.InputError) as refused:
        engine.read_rates(content)
    box = refusal(state)
    assert refused.value.reason in words(box)
    assert all(outcome in words(box) for outcome in refused.value.remedies)
    assert [key.split(":")[0] for key in controls(box)] == [f"{slot}.{keyword}"]
    assert "Workbench" not in words(setup.view(Request(state))["data-setup"])

    state[f"{slot}.{keyword}"] = answer
    assert not reading.view(Request(state))["findings"]
    assert "rates.csv" in words(overview.view(Request(state))["overview"])
    assert "Workbench" in words(setup.view(Request(state))["data-setup"])


def settings_offered(node):
    return [json.loads(vars(part)["data-set"]) for part in walk(node) if hasattr(part, "data-set")]


@pytest.mark.parametrize(
    "content",
    [
        *(content for content, _ in REFUSED.values()),
        b'date,"High, 5%",Low\n2020-01-13,3.1,3.2\n',
        b"date,bank,3M\n01/02/2020,a=1,3.1\n01/02/2020,b,3.2\n02/03/2020,a=1,3.3\n02/03/2020,b,3\n",
    ],
    ids=range(8),
)
def test_every_offered_remedy_makes_the_file_readable(content):
    state = stored(("rates.csv", content))
    (remedies,) = (p for p in walk(refusal(state)) if getattr(p, "className", "") == "remedies")
    assert settings_offered(remedies)
    for changes in settings_offered(remedies):
        assert len(domestic_source(state | changes).panel().rates)


def test_flagged_zeros_come_with_a_way_to_drop_them():
    def offers(state):
        return settings_offered(reading.view(Request(state))["reading"])

    drop = {"data.zeros": "drop"}
    state = stored(("rates.csv", b"date,3M\n2020-01-13,3.1\n2020-01-14,0\n2020-01-15,3.2\n"))
    assert drop in offers(state)
    assert drop not in offers(state | drop) + offers(stored(domestic_file()))
    assert len(domestic_source(state | drop).panel().rates) == 2


@pytest.mark.parametrize("header", [b"date,1M,1M", b"date,High,Low"])
def test_a_refusal_that_asks_for_the_columns_lists_them(header):
    state = stored(("rates.csv", header + b"\n2020-01-13,3.1,3.2\n"))
    assert {"data.columns:0", "data.columns:1"} <= set(controls(refusal(state)))


@pytest.mark.parametrize("keyword", sorted(set(guesses.CONTROLS) - {"sheet"}))
def test_nonsense_in_a_link_is_shown_by_its_control(keyword):
    box = refusal({f"data.{keyword}": "nonsense"})
    assert "nonsense" in words(box)
    assert {key.split(":")[0] for key in controls(box)} == {f"data.{keyword}"}


def test_an_overruled_guess_is_still_shown():
    state = stored(domestic_file()) | {"data.unit": "bp", "data.columns": "1w,3m=4M"}
    shown = controls(reading.view(Request(state))["reading"])
    assert shown["data.unit"].value == "bp"
    assert shown["data.unit"].options[0]["label"] == "Guessed: percent"
    box = shown["data.columns:3:tenor"]
    assert (box.value, box.placeholder) == ("4M", "Guessed: 3M")
    assert [bool(shown[f"data.columns:{n}"].value) for n in range(5)] == [1, 0, 0, 1, 0]


def test_the_first_rows_follow_the_sheet_and_the_file():
    book = stored(workbook_file())
    assert "Guessed: 2012" in json.dumps(
        controls(reading.view(Request(book))["reading"])["data.sheet"].options
    )
    assert "2013-01-02" in words(reading.view(Request(book | {"data.sheet": "2013"}))["reading"])
    files = stored(domestic_file(), euro_file("2013-01-02")) | {"inspect.file": "2"}
    assert "02/01/2013" in words(reading.view(Request(files))["reading"])
    one_refused = stored(domestic_file(), bank_file())
    assert controls(reading.view(Request(one_refused))["reading"])["inspect.file"].value == "2"


@pytest.mark.parametrize(
    "content", [b"", b"%PDF-1.4", b"\x00\xff" * 50, b"words\nonly\n", b"date,3M\n2020-01-13,1.5\n"]
)
def test_every_view_answers_for_a_poor_file(content):
    state = stored(("poor.csv", content))
    shown = [view(Request(state)) for view in VIEWS]
    assert "poor.csv" in words(shown[0]["reading"])
    assert shown[0]["findings"] == (b"3M" not in content)


def test_absent_data_show_no_results():
    for state, sentence in (({"slot": "euro"}, "No euro data"), ({"data": "f" * 32}, "no data")):
        shown = reading.view(Request(state))
        assert shown["findings"]
        assert sentence in words(shown["reading"])


def test_an_empty_window_keeps_the_last_results_only_if_they_are_of_the_same_data():
    before = {"euro": "simulated-euribor", "from": "1950-01-01", "to": "1960-01-01"}
    with pytest.raises(engine.InputError, match="No date lies"):
        overview.view(Request(before | {"to": "1900-01-01", "from": "1890-01-01"}, before))
    shown = overview.view(Request(before | {"slot": "euro"}, before))
    assert "Show all dates" in words(shown["overview"])
    assert shown["details"] == []


def test_the_tests_use_the_chosen_tenor_window_and_series():
    state = {"inspect.tenor": "6M", "from": "1970-01-01", "to": "1985-12-31"}
    rates = engine.load_example().rates.loc["1970":"1985", "6M"].to_numpy()
    residuals = rates[1:] - np.polyval(np.polyfit(rates[:-1], rates[1:], 1), rates[:-1])
    for series, values in (("levels", rates), ("residuals", residuals)):
        shown = reversion.view(Request(state | {"inspect.series": series}))["reversion"]
        assert number(adfuller(values, result_object=True).statistic) in words(shown)


def test_the_convention_control_offers_auto_and_says_what_was_done():
    state = stored(("a.csv", b"date,DGS2,DGS10\n2005-01-13,3.21,4.20\n2005-01-14,3.24,4.23\n"))
    for setting, said in ({}, "Used as they stand"), ({"data.convention": "auto"}, "Converted to"):
        shown = reading.view(Request(state | setting))["reading"]
        assert said in words(shown)
        assert "as the file tells" in str(shown)


DOWNLOADS = {
    "bootstrapped": lambda: stored(euro_file()) | {"data.convention": "par", "to": "2012-03-01"},
    "undated": lambda: stored(undated_file()) | {"data.dt": "1/52"},
    "undated, with a gap": lambda: (
        stored(("a.csv", b"ON\n4.5\nNA\n4.451\n4.47\n4.387\n")) | {"data.dt": "1"}
    ),
    "uneven times": lambda: stored(("a.csv", b"t,ON\n0,4.5\n0.1,4.45\n0.7,4.47\n0.75,4.38\n")),
    "formulas": lambda: stored(hostile_file()),
    "tiny and negative": lambda: stored(
        ("a.csv", b"date,1W,3M\n2020-01-13,-0.00002,\n2020-01-14,0.00001,-0.00003\n")
    ),
    "a unit in the name": lambda: stored(
        ("a.csv", b"date,swap (bp)\n2020-01-13,150\n2020-01-14,152\n")
    ),
    **{name: lambda name=name: {"data": name} for name in EXAMPLES},
}


@pytest.mark.parametrize("case", DOWNLOADS)
def test_the_clean_panel_reads_back_and_holds_no_formula(case):
    state = DOWNLOADS[case]()
    panel, text = domestic_source(state).panel().between(None, state.get("to")), CLEAN.build(state)
    again = engine.read_rates(text.encode(), dt=panel.dt)
    np.testing.assert_allclose(again.rates, panel.rates, rtol=0, atol=1e-15)
    np.testing.assert_allclose(again.tenors, panel.tenors)
    assert again.rates.index.equals(panel.rates.index)
    assert not any(FORMULA.search(cell) for cell in next(csv.reader(io.StringIO(text))))
    assert ("Simulated" in text) == case.startswith("simulated")


def test_the_template_reads_as_it_stands():
    panel = engine.read_rates(TEMPLATE.build({}).encode())
    assert panel.rates.shape == (5, 9)
    assert np.isfinite(panel.tenors).all()
    assert panel.rates.iloc[0, 0] == pytest.approx(0.025)


def test_headers_stay_text_in_the_plots():
    shown = overview.view(Request(stored(hostile_file())))
    figures = json.dumps([p.figure for p in walk(list(shown.values())) if hasattr(p, "figure")])
    assert "&lt;b&gt;bold" in figures
    assert "<b>" not in figures


def test_a_thinned_history_keeps_its_spike_and_its_gap():
    rates = pd.DataFrame({"3M": 0.03}, pd.bdate_range("1970-01-01", periods=15_000))
    rates.iloc[7001], rates.iloc[9000:9100], rates.iloc[40] = 0.2, np.nan, np.nan
    drawn = unpacked(history_figure(rates, 1)["data"][0]["y"])
    assert len(drawn) < 2100
    assert np.nanmax(drawn) == pytest.approx(20)
    assert np.isnan(drawn).sum() == 1


def test_gaps_are_missing_cells_and_skipped_dates_but_not_holidays():
    easter = pd.to_datetime(["2011-04-22", "2011-04-25"])
    assert not breaks(pd.bdate_range("2011-01-03", "2011-12-30").drop(easter)).size
    months = pd.date_range("2010-01-01", periods=12, freq="MS")
    rates = pd.DataFrame(0.03, months, ["1M", "3M"])
    rates.iloc[1, 1] = np.nan
    missing = unpacked(gaps_figure(rates.drop(months[5:7]), 1)["data"][0]["z"])
    assert [np.flatnonzero(row).tolist() for row in missing] == [[5, 6], [1, 5, 6]]
