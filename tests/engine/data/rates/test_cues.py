"""Conventions and averages, as a file's words tell them."""

import math

import numpy as np
import pytest

from engine.data import NamedFile, convention_sentence
from engine.data.examples import EXAMPLES, load_example
from tests.engine.data.reading_checks import noted, read, workbook


def file(header, name="a.csv", title="", year=2005, quote=None):
    count = header.count(";") + 1
    quotes = quote or ";".join(f"{4 + column / 10:.2f}" for column in range(count))
    rows = "".join(f"{year}-0{month}-15;{quotes}\n" for month in (1, 2, 3))
    return NamedFile(name, f"{title}\n\ndate;{header}\n{rows}".lstrip().encode())


@pytest.mark.parametrize(
    ("source", "told"),
    [
        (file("Euribor 3M"), "simple-act360"),
        (file("1W;3M;12M", "hist_EURIBOR_2005.csv"), "simple-act360"),
        (file("1W;3M;12M", title="Sadzby BRIBOR"), "simple-act360"),
        (file("USD3MTD156N"), "simple-act360"),
        (file("GBP3MTD156N"), "simple-act365"),
        (file("3M;6M", title="LIBOR, pound sterling"), "simple-act365"),
        (file("WIBOR 1M;WIBOR 3M"), "simple-act365"),
        (file("Euribor 1M;Euribor 3M", title="Rates on an Act/365 basis"), "simple-act365"),
        (file("DGS3MO;DGS2;DGS10"), "par"),
        (file("3 Mo;2 Yr;10 Yr", "daily-treasury-rates (2).csv"), "par"),
        (file("3M;2Y;10Y", title="Par yields, compounded semi-annually"), "par"),
        (file("3M;2Y;10Y", title="Par yields (annual coupons)"), "par-annual"),
        (file("DTB3;DTB6"), "discount-act360"),
        (file("SR_3M;SR_10Y"), "continuous"),
        (file("3M;2Y;10Y", title="Zero-coupon yields, annually compounded"), "annual"),
        (file("3M;2Y;10Y", title="Zero curve bootstrapped from par yields, ACT/365"), "continuous"),
        (file("Euribor 3M;Euribor 6M", title="Continuously compounded"), "continuous"),
        (file("DTB3;DGS2;DGS10"), "mixed"),
        (file("Euribor 3M;Bund 12M", "euribor_and_bunds.csv"), "mixed"),
        # Nothing tells, or the words do not settle it.
        (file("3 Mo;2 Yr;10 Yr"), None),
        (file("3M;2Y;10Y", "euribor_curve.csv"), None),
        (file("3M;6M", "euribor_vs_wibor.csv"), None),
        (file("6M;12M", title="Swaps against Euribor"), None),
        (file("3M;6M", "simulated_euribor.csv"), None),
        (file("3M;2Y", title="Taux par an, publiés par la banque"), None),
        (file("3M;6M", title="Treasury bills"), None),
    ],
)
def test_what_a_file_tells_is_noted_and_only_auto_applies_it(source, told):
    plain, auto = read(source), read(source, convention="auto")
    assert plain.reading.told_convention == auto.reading.told_convention == told
    assert plain.reading.convention == "continuous"
    assert plain.rates.iloc[0, 0] == pytest.approx(0.04, abs=1e-15)
    assert noted(plain, " tells that ") == noted(auto, " tells that ") == (told is not None)
    assert noted(auto, "assumed") or told is not None
    assert auto.reading.convention == {None: "continuous", "mixed": "auto"}.get(told, told)
    if told != "mixed":
        assert auto.rates.equals(read(source, convention=told).rates)


def test_a_sheets_name_tells():
    book = workbook(Pribor=[["date", "1M", "3M"], ["2005-01-14", 2.5, 2.6]])
    assert read(book).reading.told_convention == "simple-act360"


def test_bills_beside_constant_maturities_are_each_converted_as_what_they_are():
    panel = read(file("DTB3;DGS2;DGS10;Moody 20Y", quote="4;5;5;6"), convention="auto")
    bill = -math.log(1 - 0.04 * 91.25 / 360) / 0.25
    flat_par = 2 * math.log(1.025)
    assert panel.rates.iloc[0].tolist() == pytest.approx([bill, flat_par, flat_par, 0.06])
    assert noted(panel, "convention of 20Y")
    assert noted(panel, "No par yield shorter than 2Y")


@pytest.mark.parametrize(
    ("source", "why"),
    [
        (file("Euribor"), "needs the tenor"),
        (file("DGS1;DGS30", quote="1;20"), "no positive bond price"),
        ([file("DTB3"), file("DGS3MO", "b.csv", year=2006)], "differ in their convention"),
        ([file("3M", "euribor.csv"), file("3M", year=2006)], "differ in their convention"),
    ],
)
def test_auto_says_what_it_cannot_convert_and_refuses_nothing(source, why):
    panel = read(source, convention="auto")
    assert panel.rates.equals(read(source).rates)
    assert panel.reading.convention == "continuous"
    assert noted(panel, why)


def test_a_convention_that_was_set_overrules_the_file():
    panel = read(file("Euribor 6M"), convention="annual")
    assert panel.rates.iloc[0, 0] == pytest.approx(math.log(1.04))
    assert noted(panel, "Another convention was set")


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_are_zero_yields_whatever_they_are_named_after(name):
    assert load_example(name, convention="auto").rates.equals(load_example(name).rates)


@pytest.mark.parametrize(
    ("header", "convention", "words"),
    [
        ("3M", "auto", "Assumed"),
        ("3M", "annual", "from annually compounded yields."),
        ("DGS10", "auto", "from par yields with two coupons a year, as the file says"),
        ("DGS10", None, "Used as they stand, though by the file they are par yields"),
        ("SVENY10", "auto", "Zero yields, as the file says"),
        ("DTB3;DGS10", "auto", "in the columns"),
    ],
)
def test_the_sentence_beside_the_control(header, convention, words):
    assert words in convention_sentence(read(file(header), convention=convention).reading)


@pytest.mark.parametrize(
    ("source", "averaged"),
    [
        (file("GS10"), True),
        (file("TB3MS"), True),
        (file("Eonia, average of observations through period"), True),
        (file("1M;3M", title="Monthly averages"), True),
        (file("DGS10"), False),
        (file("Sterling Overnight Index Average"), False),
        (b"Monthly averages are on page 2\n\ndate,3M\n2005-01-13,4\n2005-01-14,4.1\n", False),
    ],
)
def test_averages_are_noted_where_the_file_says_so(source, averaged):
    panel = read(source)
    assert panel.reading.averaged is averaged
    assert noted(panel, "18% too low") is averaged


def test_averaging_lowers_the_volatility_by_as_much_as_the_note_says():
    days = np.random.default_rng(0).normal(size=(20_000, 21)).cumsum().reshape(-1, 21)
    assert np.diff(days.mean(axis=1)).std() / np.diff(days[:, -1]).std() == pytest.approx(
        1 - 0.18, abs=0.015
    )
