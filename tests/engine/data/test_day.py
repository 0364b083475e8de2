"""One day's curve: `read_curve`, and `read_rates` knowing it from a history."""

import json
import pickle

import numpy as np
import pytest

from engine import InputError, read_curve, read_rates
from engine.data import OneCurveError, require_history
from tests.rate_files import domestic_file, euro_file
from tests.shared_files import publisher_file

TAU, ZEROS = np.array([0.5, 1, 2, 5, 10]), np.array([0.0181, 0.0204, 0.0232, 0.0283, 0.0327])
LABELS, PERCENT = ["6M", "1Y", "2Y", "5Y", "10Y"], [f"{100 * rate:.2f}" for rate in ZEROS]
DATES = ["2024-07-16", "2025-01-14", "2026-01-14", "2029-01-13", "2034-01-12"]
FACTORS = np.exp(-TAU * ZEROS).round(8)
COMMAS = [f"{rate.replace('.', ',')}%" for rate in PERCENT]


def down(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([*filter(None, [header]), *rows, ""]).encode()


def across(*rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows).encode()


UNDATED = {
    "years": down("Maturity,Spot", TAU, PERCENT),
    "labels in any order": down("Tenor,Rate", LABELS[::-1], ZEROS[::-1]),
    "months": down("Maturity (months),Yield", [6, 12, 24, 60, 120], PERCENT),
    "days": down("Days,Yield", [183, 365, 730, 1825, 3650], PERCENT),
    "bare days": down("Term,Yield", [183, 365, 730, 1825, 3650], PERCENT),
    "a data frame": down(",tau,y", range(5), TAU, ZEROS),
    "called t": down("t,r", TAU, ZEROS),
    "count and unit": down("Term,Unit,Rate", [6, 1, 2, 5, 10], ["MO", *["YR"] * 4], PERCENT),
    "unit and count": down("Rate,Unit,Term", PERCENT, ["MO", *["YR"] * 4], [6, 1, 2, 5, 10]),
    "grouped days": down("Days;Yield", [183, 365, 730, "1,825", "3,650"], PERCENT, separator=";"),
    "months, then bare years": down("Tenor,Rate", ["3M", "6M", 1, 2, 5, 10], [1.7, *PERCENT]),
    "pasted": down("", LABELS, COMMAS, separator="\t"),
    "pasted numbers": down("", ["0,5", 1, 2, 5, 10], COMMAS, separator="\t"),
    "pasted across": across(LABELS, COMMAS, separator="\t"),
    "numbers across": across(TAU, PERCENT, separator="\t"),
    "named across": across(["Maturity", *TAU], ["Rate", *PERCENT]),
    "basis points": down("Tenor,Rate (bp)", LABELS, (1e4 * ZEROS).round()),
    "bid and ask": down("Tenor,Bid,Ask", LABELS, (ZEROS - 2e-4).round(4), (ZEROS + 2e-4).round(4)),
    "factors": down("Tenor,DF", LABELS, FACTORS),
    "unnamed factors": down("", TAU, FACTORS, separator="\t"),
    "prices of 100": down("Tenor,Discount factor", LABELS, 100 * FACTORS),
    "forwards first": down("Tenor,Forward,Zero", LABELS, [9] * 5, PERCENT),
    "labels and dates": down("Tenor,Date,Rate", LABELS, DATES, PERCENT),
    "dates under a title": down("Curve of 15 Jan 2024\nMaturity,Rate", DATES, PERCENT),
    "dates from a factor of 1": down("Date,Discount", ["2024-01-15", *DATES], [1, *FACTORS]),
    "a row a country": across(["", *LABELS], ["North", *PERCENT], ["South", *range(4, 9)]),
}
DATED = {
    "one dated row": across(["Date", *LABELS], ["01/02/2024", *PERCENT]),
    "one dated column": down("Tenor,2024-01-15", LABELS, PERCENT),
    "long": down("Date,Tenor,Rate", ["2024-01-15"] * 5, LABELS, PERCENT),
    "two date columns": down("Date,Maturity,Rate", ["2024-01-15"] * 5, DATES, PERCENT),
    "history": across(["Date", *LABELS], ["2024-01-15", *PERCENT], ["2024-01-12", *range(1, 6)]),
    "history across": down("Tenor,2024-01-12,2024-01-15", LABELS, range(1, 6), PERCENT),
    "long history": down(
        "Date,Tenor,Rate", ["2024-01-12"] * 5 + ["2024-01-15"] * 5, LABELS * 2, [1] * 5 + PERCENT
    ),
}


@pytest.mark.parametrize("name", UNDATED | DATED)
def test_every_layout_gives_the_same_curve(name):
    # Half a year is no whole number of days, which is worth 0.56 bp in a discount factor.
    assert read_curve((UNDATED | DATED)[name]).yields(TAU) == pytest.approx(ZEROS, abs=6e-5)


@pytest.mark.parametrize("name", UNDATED)
def test_read_rates_sends_a_curve_on_and_never_advises_a_step(name):
    with pytest.raises(OneCurveError) as refusal:
        read_rates(UNDATED[name])
    assert "Δt" not in str(pickle.loads(pickle.dumps(refusal.value)))


def test_a_step_does_not_turn_a_curve_into_a_history_but_the_layout_does():
    with pytest.raises(OneCurveError):
        read_rates(UNDATED["years"], dt=1 / 252)
    assert len(read_rates(UNDATED["years"], dt=1 / 252, layout="undated").rates) == 5


def test_one_date_is_a_panel_but_no_history():
    with pytest.raises(OneCurveError):
        require_history(read_rates(DATED["long"]))
    require_history(read_rates(DATED["history"]))


@pytest.mark.parametrize("file", [domestic_file, euro_file])
def test_of_a_history_the_last_date_is_taken(file):
    panel, curve = read_rates(file()[1]), read_curve(file()[1])
    assert curve.quotes == tuple(panel.rates.iloc[-1])
    assert curve.reading.date == "2012-06-29"
    assert "last date, 2012-06-29" in curve.notes[0]


def test_swap_rates_stay_the_quotes_and_the_other_columns_are_offered():
    text = down("Tenor,Swap rate,Other", LABELS, PERCENT, range(1, 6))
    curve = read_curve(text)
    assert (curve.convention, curve.quotes) == ("par-annual", pytest.approx(ZEROS))
    assert [(c.name, c.used) for c in curve.reading.columns] == [
        ("Swap rate", True),
        ("Other", False),
    ]
    assert "read from 'Swap rate', and not from 'Other'" in curve.notes[0]
    assert read_curve(text, columns=["other"], convention="annual").discount(1) == pytest.approx(
        1 / 1.02
    )


def test_discount_factors_tell_the_compounding_and_contradictions_are_noted():
    annual = np.expm1(ZEROS).round(7)
    curve = read_curve(down("Tenor,Zero,DF", LABELS, annual, FACTORS))
    assert curve.convention == "annual"
    assert "contradict" not in " ".join(curve.notes)
    slipped = read_curve(down("Tenor,Zero,DF", LABELS, annual, FACTORS[[0, 2, 2, 3, 4]]))
    assert any("contradict" in note and "in row 3." in note for note in slipped.notes)
    crossed = read_curve(b"Tenor,Bid,Ask\n1Y,2.1,2.2\n2Y,2.5,2.4\n")
    assert any("'Bid' is above 'Ask' in row 3" in note for note in crossed.notes)


@pytest.mark.parametrize(
    ("text", "words", "argument"),
    [
        (b"Tenor,Rate\n12M,2.1\n1Y,2.2\n2Y,2.3\n", "'12M' is in row 2 and row 3", "duplicates"),
        (b"Tenor,Ccy,Rate\n1Y,A,2\n2Y,A,3\n1Y,B,4\n2Y,B,5\n", "several curves", "where"),
        (b"Tenor,Discount\n1Y,0.98\n2Y,0\n5Y,0.9\n", "'0' in row 3.*above zero", None),
        (b"Tenor,DF\n1Y,0.98\n2Y,-0.95\n", "'-0.95' in row 3.*above zero", None),
        (b"Tenor,Rate\n3M,0.05\n1Y,0.08\n5Y,0.15\n", "0.08% or 8%", "unit"),
        (b"Tenor,Rate\n1Y,2.1\n2Y,230\n5Y,2.5\n", "'230' in row 3", "unit"),
        (b"Tenor,Rate\n1Y,2,1\n2Y,2,3\n", "split at their decimal commas", "separator"),
        (down("Tenor,Rate", LABELS, FACTORS), "discount factors or rates", "convention"),
        (b"Dear all,\nthe curve follows.", "no table of numbers: row 1 reads 'Dear all", None),
        (b"2.13\n2.31\n2.27\n", "No maturities were found", None),
        (down("Maturity,Rate", DATES, PERCENT), "own date is not given", None),
        (down("Term,Rate", [3, 6, 1, 2, 5], PERCENT), "start again at 1 in row 4", None),
        (b",1Y,2Y,5Y\n1Y,80,82,85\n2Y,81,83,84\n", "option quotes", None),
        (b"Date,Rate\n2024-01-15,2.1\n2024-01-16,2.2\n2024-01-17,2.1\n", "a history", "columns"),
    ],
)
def test_bad_input_gets_the_place_and_the_remedy(text, words, argument):
    with pytest.raises(InputError, match=words) as refusal:
        read_curve(text)
    assert refusal.value.argument == argument


@pytest.mark.parametrize("text", [b"Maturity,Spot\n1,2\n2,3\n5,4", b"1Y 2.0\n2Y 3.0\n5Y 4.0"])
def test_lines_that_pass_for_one_cell_are_split(text):
    assert read_curve(text).quotes == (0.02, 0.03, 0.04)


def test_the_remedies_work():
    repeated = b"Tenor,Rate\n12M,2.1\n1Y,2.3\n2Y,2.4\n"
    assert read_curve(repeated, duplicates="mean").quotes == pytest.approx((0.022, 0.024))
    two = b"Tenor,Ccy,Rate\n1Y,A,2\n2Y,A,3\n1Y,B,4\n2Y,B,5\n"
    assert read_curve(two, where="Ccy=B").quotes == (0.04, 0.05)


@pytest.mark.parametrize(
    ("header", "options"),
    [
        (["Date", *(f"Discount factor {label}" for label in LABELS)], {}),
        (["Date", *LABELS], {}),
        (["Date", *LABELS], {"convention": "discount-factor"}),
    ],
)
def test_a_history_of_discount_factors_is_converted(header, options):
    text = across(header, ["2024-01-15", *FACTORS], ["2024-01-16", *FACTORS])
    assert read_rates(text, **options).rates.iloc[0].to_numpy() == pytest.approx(ZEROS, abs=1e-7)
    assert read_curve(text, **options).yields(TAU) == pytest.approx(ZEROS, abs=1e-7)


@pytest.mark.parametrize("folder", ["market", "small"])
def test_users_files(folder):
    cases = json.loads(publisher_file(f"{folder}/expected.json").read_text())
    curves = {name: case["curve"] for name, case in cases.items() if "curve" in case}
    assert curves
    for name, case in curves.items():
        path = publisher_file(f"{folder}/{name}")
        curve = read_curve(path, **case["options"])
        expected = pytest.approx(
            case.get("yield", case.get("yield_10y")), abs=case["within_bp"] / 1e4
        )
        assert curve.yields(case.get("at", 10)) == expected, name
        assert ("contradict" in " ".join(curve.notes)) == ("sofr" in name), name
        with pytest.raises(OneCurveError):
            read_rates(path)
    for name, case in cases.items():
        if factors := case.get("refuse_or_discount"):
            rates = read_rates(publisher_file(f"{folder}/{name}")).rates
            assert rates[f"{factors['tenor']}Y"].iloc[0] == pytest.approx(factors["first"])


GRIDS = {
    "two": [2, 10],
    "five years": [1, 2, 3, 4, 5],
    "by fives": [5, 10, 15, 20],
    "from zero": range(31),
    "quarters": np.arange(1, 121) / 4,
    "actual days": [0.0192, 0.0849, 0.2548, 0.5041, 1.011, 2.0082, 5.0164, 10.0219],
}
SHAPES = {
    "humped": lambda tau: 3 + tau * np.exp(-tau / 3),
    "straight": lambda tau: 2 + 0.01 * tau,
    "noisy": lambda tau: 4 - 2 * np.exp(-tau / 3) + 0.005 * np.sin(1e3 * tau**2),
}


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_curve_without_a_header_is_never_advised_a_step(grid, shape):
    tau = np.array(GRIDS[grid])
    rates = SHAPES[shape](tau).round(3)
    for content in (down("", tau, rates), across(tau, rates), down("", tau, *[rates] * 5)):
        with pytest.raises(OneCurveError):
            read_rates(content)
    assert 100 * read_curve(down("", tau, rates)).yields(tau[-1]) == pytest.approx(rates[-1])


def test_labelled_maturities_with_several_unnamed_columns_are_a_curve():
    with pytest.raises(OneCurveError):
        read_rates(down("", LABELS, *[PERCENT] * 5))


@pytest.mark.parametrize("steps", [20, 60, 140])
def test_a_numbered_random_walk_is_still_advised_a_step(steps):
    for walk in 3 + np.random.default_rng(0).normal(0, 0.05, (3, steps)).cumsum(axis=1):
        with pytest.raises(InputError, match="Δt"):
            read_rates(down("", range(1, steps + 1), walk.round(3)))


def test_option_quotes_are_not_advised_a_step():
    with pytest.raises(InputError, match="read_volatilities") as refusal:
        read_rates(b"Expiry,2Y,10Y\n6M,95,82\n5Y,88,80\n")
    assert "Δt" not in str(refusal.value)


@pytest.mark.parametrize("separator", ["\t", " "])
def test_a_dated_title_does_not_split_decimal_commas(separator):
    header = f"EUR zeros 15/03/2024{separator}\nTenor{separator}Rate"
    content = down(header, LABELS, [rate[:-1] for rate in COMMAS], separator=separator)
    assert read_curve(content).yields(TAU) == pytest.approx(ZEROS)
