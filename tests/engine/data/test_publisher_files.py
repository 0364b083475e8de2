"""Publishers' own files against what each must read as."""

import json

import numpy as np
import pandas as pd
import pytest

from engine.data import preview, read_rates
from engine.errors import InputError
from tests.shared_files import publisher_file


def expectations():
    return json.loads(publisher_file("expected.json").read_text())


def read(name, **keywords):
    return read_rates(publisher_file(f"files/{name}"), **keywords)


def assert_as_expected(panel, expected, name):
    ends = [str(day.date()) for day in panel.rates.index[[0, -1]]]
    assert ends == [expected["first"], expected["last"]], name
    for series in expected["series"]:
        tenor = series["tenor"]
        # Any tenor will do for None. A bill of 91 days is a day short of a quarter.
        (column,) = [-1] if tenor is None else np.flatnonzero(abs(panel.tenors - tenor) < 1e-3)
        values = panel.rates.iloc[:, column].dropna()
        found = {"count": len(values), "sum": values.sum(), "first": values.iloc[0]}
        assert {"tenor": tenor, **found} == pytest.approx(series, abs=1e-6), name


def test_every_readable_file_gives_its_dates_and_sums():
    for name, expected in expectations().items():
        if "refuse" not in expected:
            panel = read(name)
            assert len(panel.tenors) - len(expected["series"]) == name.startswith("ecb_"), name
            assert_as_expected(panel, expected, name)


REFUSALS = {
    "euribor_finnish_resave_2005.csv": ("no-break space", {"decimal": "lost"}),
    "euribor_emmi_hist_2004.xls": ("1000 times too large", {"decimal": "lost"}),
    "euribor_daily_numeric_headers_1999_2024.csv": ("appears twice", {"duplicates": "first"}),
    "cibor_daily_by_bank_2005_2011.csv": ("column 'bank'", {"where": "bank=fixing"}),
}


def test_every_file_to_refuse_is_tested():
    assert set(REFUSALS) == {name for name, entry in expectations().items() if "refuse" in entry}


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_names_the_cause_and_the_keyword_that_settles_it(name):
    cause, remedy = REFUSALS[name]
    with pytest.raises(InputError, match=cause) as refusal:
        read(name)
    assert remedy[refusal.value.argument] in refusal.value.choices
    assert read(name, **remedy).rates.abs().max().max() < 0.07
    assert preview(publisher_file(f"files/{name}")).reading.columns


@pytest.mark.parametrize("name", list(REFUSALS)[:2])
def test_repaired_files_agree_with_another_publisher(name):
    other = read("euribor_daily_1998_2021_wide.csv").rates
    repaired = read(name, decimal="lost").rates[other.columns]
    assert len(repaired) > 250
    pd.testing.assert_frame_equal(repaired, other.loc[repaired.index], atol=1e-9)


def test_yearly_files_in_different_layouts_join():
    names = ["euribor_emmi_hist_2011.xls", "euribor_emmi_hist_2010.csv"]
    panel = read_rates([publisher_file(f"files/{name}") for name in names])
    assert panel.rates.shape == (257 + 258, 15)


def test_the_small_imitations_of_files_once_misread():
    for name, expected in json.loads(publisher_file("small/expected.json").read_text()).items():
        if not expected.keys() & {"series", "spread"}:
            continue  # test_day.py has the curves
        path = publisher_file(f"small/{name}")
        try:
            panel = read_rates(path)
        except InputError as refusal:
            assert refusal.argument == expected["or_ask"], name  # noqa: PT017
            panel = read_rates(path, **next(iter(refusal.remedies.values()))[0])
        if "spread" in expected:
            assert np.isnan(panel.tenors).all()
            continue
        assert len(panel.tenors) == len(expected["series"]), name
        assert_as_expected(panel, expected, name)
