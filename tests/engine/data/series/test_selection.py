"""Which columns and rows are read, and as which tenors."""

import pytest

from engine.data import SourceColumn
from tests.engine.data.reading_checks import (
    BY_BANK,
    CURVES,
    NAN,
    PLAIN,
    assert_holds,
    noted,
    read,
    refusal,
)
from tests.engine.data.sample_layouts import rows


def test_a_rate_without_a_tenor_is_kept_last():
    panel = read(rows("2020-01-{d},{b},{a},91{d}", "date,policy,1M,trades\n"))
    assert_holds(panel, {"1M": CURVES["1M"], "policy": CURVES["3M"]})
    assert panel.tenors == pytest.approx([1 / 12, NAN], nan_ok=True)


def test_a_table_without_its_rate_column_is_refused():
    assert refusal(rows("2020-01-{d},{a},{b}", "Date,High,Low\n")).choices == ("High", "Low")


def test_bare_numbers_may_follow_a_named_tenor():
    panel = read("Date,O/N,1,3,6,12\n2020-01-13,3.1,3.2,3.3,3.4,3.5\n")
    assert list(panel.rates.columns) == ["ON", "1M", "3M", "6M", "12M"]


def test_two_columns_under_one_header_are_refused_until_chosen():
    text = PLAIN.replace("3M", "1M")
    assert refusal(text).choices == ("1M", "1M (2)")
    assert_holds(read(text, columns=["1M", "1M (2)=3M"]))


@pytest.mark.parametrize("columns", [{"a": "3M", "b": "1 month"}, ["a=3M", "B=1m"]])
def test_columns_are_chosen_and_given_tenors(columns):
    text = "date,b,a,c\n2020-01-13,3.11,3.31,1\n2020-01-14,3.12,3.35,1\n2020-01-15,3.14,3.32,1\n"
    panel = read(text, columns=columns)
    assert_holds(panel)
    assert panel.reading.columns == (
        SourceColumn("b", "1M", True),
        SourceColumn("a", "3M", True),
        SourceColumn("c", "", False),
    )


def test_a_column_is_chosen_by_its_tenor():
    assert_holds(read(PLAIN.replace("3M", "Euribor 3 Mo"), columns="3m"), {"3M": CURVES["3M"]})


def test_a_row_a_bank_is_refused_until_one_is_chosen():
    error = refusal(BY_BANK)
    assert (error.argument, error.choices) == ("where", ("bank=alpha", "bank=fixing"))
    assert_holds(read(BY_BANK, where={"bank": "fixing"}))
    assert_holds(read(BY_BANK, where=error.choices[1]))
    assert read(BY_BANK, duplicates="mean").rates.iloc[0, 0] == pytest.approx(0.03305)


def test_banks_known_by_number_are_a_filter_too():
    text = BY_BANK.replace("alpha", "7").replace("fixing", "9")
    assert refusal(text).choices == ("bank=7", "bank=9")
    assert_holds(read(text, where={"bank": 9}))


def test_offers_below_their_bids_are_noted():
    head = "Dátum;BRIBID;;BRIBOR;\n;1M;3M;1M;3M\n"
    assert noted(read(rows("2020-01-{d};{a};{b};2.5;2.6", head)), "mostly below the bid")
    assert not noted(read(rows("2020-01-{d};2.5;2.6;{a};{b}", head)), "below the bid")
