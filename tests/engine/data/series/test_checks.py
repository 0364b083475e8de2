"""Commas that may be either separators or decimal marks, and headers out of line."""

import pytest

from tests.engine.data.reading_checks import CURVES, PLAIN, assert_holds, read, refusal, values
from tests.engine.data.sample_layouts import rows


@pytest.mark.parametrize("text", [PLAIN, rows("2020-01-{d},{a}"), rows("{a},{b}")])
def test_commas_as_both_separator_and_decimal_mark_are_refused(text):
    error = refusal(text.replace(".", ","), dt=1)
    assert "both as separator and as decimal mark" in str(error)


@pytest.mark.parametrize("keywords", [{"separator": "comma"}, {"unit": "percent"}])
def test_whole_rates_without_a_header_are_read_once_vouched_for(keywords):
    assert values(read(rows("2020-01-{d},4,5"), **keywords)) == [0.04] * 3


@pytest.mark.parametrize("header", ["t,r\n", ""])
def test_a_count_and_a_whole_rate_are_not_taken_for_one_number(header):
    text = header + "1,4\n2,5\n3,5\n4,3\n5,4\n"
    assert refusal(text, dt=1).choices == ("comma", "semicolon")
    assert values(read(text, dt=1, separator="comma"))[:2] == pytest.approx([0.04, 0.05])
    assert values(read(text, dt=1, separator="semicolon"))[:2] == pytest.approx([0.014, 0.025])


def test_two_names_over_whole_rates_are_not_taken_for_one():
    assert refusal("1M,3M\n3,4\n3,5\n4,5\n", dt=1).argument == "separator"


@pytest.mark.parametrize("header", ["", "r\n", "Rate, 3 months\n", "sadzba,%\n"])
def test_a_lone_column_with_decimal_commas_is_read(header):
    assert values(read(header + "1,4\n1,5\n2,1\n2,3\n2,2\n", dt=1))[0] == pytest.approx(0.014)


def test_columns_reversed_under_their_header_are_refused_until_named():
    text = rows("{b},{a},2020-01-{d}", "date,1M,3M\n")
    assert "out of line" in str(refusal(text))
    assert_holds(read(text, columns={"date": "3M", "1M": "1M"}), CURVES)
