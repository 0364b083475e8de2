import datetime

import pandas as pd
import pytest

from engine.data import RatePanel
from engine.errors import InputError
from tests.engine.data.reading_checks import (
    DAYS,
    PLAIN,
    dates,
    read,
)


@pytest.mark.parametrize(
    ("start", "end", "kept"),
    [
        (DAYS[1], DAYS[2], DAYS[1:]),
        (None, DAYS[0], DAYS[:1]),
        (datetime.date(2020, 1, 15), None, DAYS[2:]),
        (pd.Timestamp(DAYS[1]), "", DAYS[1:]),
        ("2020", "2020-01", DAYS),
        ("2021", None, []),
    ],
)
def test_between_includes_both_ends(start, end, kept):
    assert dates(read(PLAIN).between(start, end)) == kept


@pytest.mark.parametrize("end", ["soon", "2020-02-30", "03/04/2020", 7])
def test_between_refuses_what_is_not_a_date(end):
    with pytest.raises(InputError, match="not a date") as error:
        read(PLAIN).between(None, end)
    assert error.value.argument == "end"


def test_between_takes_row_numbers_without_dates():
    panel = RatePanel(pd.DataFrame({"r": [0.01, 0.02, 0.03]}), [float("nan")], dt=1)
    assert panel.between(1, "2").rates["r"].tolist() == [0.02, 0.03]
    with pytest.raises(InputError, match="no dates"):
        panel.between("2020-01-01", None)


def test_column_takes_any_spelling():
    panel = read(PLAIN.replace("3M", "1 Year"))
    assert {panel.column(tenor) for tenor in ("1Y", "12M", "12m")} == {"12M"}
    with pytest.raises(InputError, match="1M and 12M"):
        panel.column("5Y")


def test_between_goes_by_local_dates_in_a_time_zone():
    plain = read(PLAIN)
    panel = RatePanel(plain.rates.tz_localize("Asia/Tokyo"), plain.tenors)
    assert dates(panel.between(DAYS[1], None)) == DAYS[1:]


def test_a_callers_own_panel_takes_its_tenors_as_a_list():
    panel = RatePanel(pd.DataFrame({"bill": [0.01], "bond": [0.02]}), [0.25, 5])
    assert panel.tenors.tolist() == [0.25, 5.0]
    assert panel.column("3M") == "bill"


@pytest.mark.parametrize(
    ("labels", "tenors", "argument"),
    [
        (["1M", "1M"], [0.1, 0.2], "rates"),
        (["1M", "5Y"], [0.1], "tenors"),
        (["1M", "5Y"], ["1M", "5Y"], "tenors"),
        (["1M", "5Y"], [-0.1, 5], "tenors"),
        (["1M", "5Y"], pd.to_timedelta([30, 1826], "D"), "tenors"),
    ],
)
def test_a_callers_own_panel_is_checked(labels, tenors, argument):
    with pytest.raises(InputError) as caught:
        RatePanel(pd.DataFrame([[0.01, 0.02]], columns=labels), tenors)
    assert caught.value.argument == argument
