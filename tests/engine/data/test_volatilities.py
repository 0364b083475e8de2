"""Option quotes, from tables and from files in the forms that people have."""

import io
import json

import numpy as np
import openpyxl
import pytest

import engine
from tests.shared_files import publisher_file

# expiry, tenor, volatility
QUOTES = [[0.5, 2, 0.0095], [0.5, 10, 0.0082], [5, 2, 0.0088], [5, 10, 0.008]]
MATRIX = "Expiry,2Y,10Y\n6M,95,82\n5Y,88,80\n"
BLACK_MATRIX = "Expiry,2Y,10Y\n6M,31,25\n5Y,28,22\n"
FORMS = {
    "matrix": MATRIX,
    "reordered": "10Y,2Y,Expiry\n80,88,5Y\n82,95,6M\n",
    "labels between": "10Y,Expiry,2Y\n82,6M,95\n80,5Y,88\n",
    "averaged": MATRIX + "Mean,91.5,81\n",
    "first quote missing": "expiry,tenor,vol\n1M,1Y,\n6M,2Y,95\n6M,10Y,82\n5Y,2Y,88\n5Y,10Y,80\n",
    "pasted": "\t2Yr\t10Yr\r\n6Mo\t95\t82\r\n5Yr\t88\t80\r\n",
    "no corner": "2Y\t10Y\n6M\t95\t82\n5Y\t88\t80\n",
    "aligned": "      2Y   10Y\n6M    95    82\n5Y    88    80\n",
    "title and commas": "EUR, 3 May 2024\n\n;2J;10J\n6M;0,95%;0,82%\n5J;0,88%;0,80%\nSource: us\n",
    "decimals": ",24M,120M\n6M,0.0095,0.0082\n60M,0.0088,0.008\n",
    "turned": "Tenor/Expiry,6M,5Y\n2Y,95,88\n10Y,82,80\n",
    "two headings": "Expiry,2Y,10Y\nyears,2,10\n6M,95,82\n5Y,88,80\n",
    "bare years": "Expiry,2,10\n0.5,95,82\n5,88,80\n",
    "bare months": "Expiry (months),24,120\n6,95,82\n60,88,80\n",
    "stacked": f"Black vols\n{BLACK_MATRIX}\nNormal vols\n{MATRIX}",
    "long": "Vol (bp),Swap tenor,Option maturity\n95,2Y,6M\n82,10Y,6M\n88,2Y,5Y\n80,10Y,5Y\n",
    "pairs": "Swaption,Quote\n6Mx2Y,95\n6m into 10y,82\n5Y2Y,88\n5x10,80\n",
    "no heading": "6M,2Y,95\n6M,10Y,82\n5Y,2Y,88\n5Y,10Y,80\n",
    "end dates": "expiry,maturity,vol\n0.5,2.5,95\n0.5,10.5,82\n5,7,88\n5,15,80\n",
    "both kinds": "expiry,tenor,black vol,normal vol\n.5,2,31,95\n.5,10,25,82\n"
    "5,2,28,88\n5,10,22,80",
    "kind by row": "expiry,tenor,type,vol\n.5,2,Normal,95\n.5,2,Lognormal,31\n.5,10,Normal,82\n"
    "5,2,Normal,88\n5,10,Normal,80",
    "cube": "Expiry,Tenor,-50,ATM,50\n6M,2Y,99,95,97\n6M,10Y,85,82,84\n"
    "5Y,2Y,90,88,89\n5Y,10Y,83,80,81",
    "offsets": "expiry,tenor,offset,vol\n.5,2,0,95\n.5,2,50,97\n.5,10,0,82\n5,2,0,88\n5,10,0,80",
}


def read(text, **keywords):
    return engine.read_volatilities(text.encode(), **keywords)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_quotes(form):
    table = read(FORMS[form], quote="normal").table
    np.testing.assert_allclose(table[["expiry", "tenor", "volatility"]], QUOTES)
    assert table.strike.isna().all()


def test_a_workbook_is_searched_for_its_quotes():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["1Y", 3.1])
    sheet = book.create_sheet("Normal vols")
    for row in [None, "2Y", "10Y"], ["6M", 95, 82], ["5Y", 88, 80]:
        sheet.append(row)
    book.save(file)
    quotes = engine.read_volatilities(file.getvalue())
    assert (quotes.quote, quotes.reading.sheet, len(quotes)) == ("normal", "Normal vols", 4)


def test_caps_by_strike_keep_negative_strikes_and_the_money():
    quotes = read("Maturity,ATM,-0.5,2\n18M,90,101,95\n5Y,88,,91\n", quote="normal")
    assert quotes.labels == [
        "18m cap",
        "18m cap at -0.5%",
        "18m cap at 2%",
        "5y cap",
        "5y cap at 2%",
    ]
    np.testing.assert_allclose(1e4 * quotes.table.volatility, [90, 101, 95, 88, 91])


def test_a_shift_comes_from_the_title_a_column_or_the_keyword():
    listed = "expiry,tenor,vol,shift\n1,5,31%,2%\n2,5,28%,2%\n"
    for quotes in (
        read(f"Shifted lognormal (shift 2%)\n{BLACK_MATRIX}"),
        read(listed),
        read(BLACK_MATRIX, shift=0.02),
    ):
        assert (quotes.quote, quotes.table.volatility[0]) == ("black", 0.31)
        assert set(quotes.table["shift"]) == {0.02}


@pytest.mark.parametrize(
    ("text", "keywords", "argument"),
    [
        (MATRIX, {}, "quote"),
        (",2Y,10Y\n6M,0.45,0.4\n", {}, "quote"),
        (FORMS["stacked"], {}, "quote"),
        (FORMS["both kinds"], {}, "quote"),
        (",2Y,10Y\n6M,5,6\n", {"quote": "normal"}, "unit"),
        (",1,2\n1Y,90,80\n", {"quote": "normal"}, "instrument"),
        (f"Shifted Black\n{BLACK_MATRIX}", {}, "shift"),
        ("expiry,tenor,bid,ask\n1,5,80,82\n", {"quote": "normal"}, "column"),
    ],
)
def test_it_asks_where_two_readings_are_credible_and_an_answer_settles_it(text, keywords, argument):
    with pytest.raises(engine.InputError) as asked:
        read(text, **keywords)
    assert asked.value.argument == argument
    for choice in asked.value.choices:
        answer = float(choice) if argument == "shift" else choice
        assert len(read(text, **keywords, **{argument: answer}))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Date,3M,10Y\n2024-01-02,3.1,3.5\n2024-01-03,3.2,3.6\n", "No option quotes were found"),
        (MATRIX.replace("88", "-88"), r"'-88' \(row 3, column 2\) is negative"),
        (MATRIX + "Long,91,81\n", r"'Long' \(row 4, column 1\) is no length of time"),
        ("date,expiry,tenor,vol\n2024-01-02,1,5,80\n2024-01-03,1,5,81\n", "several days"),
        ("expiry,tenor,strike,vol\n1,5,-50,85\n1,5,0,80\n1,5,50,84\n", "distances from the money"),
        ("expiry,tenor,vol\n" + "1,5,80\n" * 5001, "from 1 to 5,000"),
    ],
    ids=range(6),
)
def test_a_refusal_names_its_cause(text, words):
    with pytest.raises(engine.InputError, match=words):
        read(text, quote="normal")


def test_lost_and_odd_cells_are_named():
    assert "'tbc' (row 3" in " ".join(read(MATRIX.replace("88", "tbc"), quote="normal").notes)
    assert "5y into 2y" in " ".join(read(MATRIX.replace("88", "880"), quote="normal").notes)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"volatility": [85]}, "1y into 5y has the volatility 85"),
        ({"volatility": [0]}, "above 0"),
        ({"volatility": ["high"]}, "volatility must hold numbers"),
        ({"expiry": [0]}, "has the expiry 0"),
        ({"tenor": [120]}, "has the tenor 120"),
        ({"strike": [3]}, "has the strike 3"),
        ({"shift": [0.01]}, "Only Black"),
        ({"tenor": [1, 2]}, "one length"),
    ],
)
def test_a_table_is_checked(change, words):
    with pytest.raises(engine.InputError, match=words):
        engine.Volatilities({"expiry": [1], "tenor": [5], "volatility": [0.01]} | change)


@pytest.mark.parametrize("top", ["2Y,10Y\n1 mnoth,85,71", "2Y,10Y\n,61,71", "2,10\n?,85,71"])
def test_a_first_row_with_a_faulty_label_is_not_taken_for_the_tenors(top):
    with pytest.raises(engine.InputError, match=r"row 2, column 1\) is no length of time"):
        engine.read_volatilities(f"Expiry,{top}\n6M,95,82\n5Y,88,80".encode(), quote="normal")


def test_short_expiries_are_named_in_days_and_weeks():
    quotes = engine.read_volatilities(b"Expiry,2Y\n2D,95\n2W,93\n1M,90\n", quote="normal")
    assert quotes.labels == ["2d into 2y", "2w into 2y", "1m into 2y"]


def test_the_market_files():
    expected = json.loads(publisher_file("market/expected.json").read_text())
    cases = {name: e["volatilities"] for name, e in expected.items() if "volatilities" in e}
    assert cases
    for name, case in cases.items():
        table = engine.read_volatilities(publisher_file(f"market/{name}"), **case["options"]).table
        assert (len(table), table.volatility.sum()) == (case["count"], pytest.approx(case["sum"]))
