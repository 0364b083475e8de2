"""The Market page's view of option quotes, called with a state. Quotes here are made up."""

import json

import numpy as np
import pandas as pd
import pytest

import engine
from components.background.jobs import Pending
from components.pages.market import options_answer, options_models, options_setup, setup
from components.pages.market.options_history import realised
from components.server.channels import Request
from components.state import quotes
from tests.components.pages.market.test_market_page import SPOT, accept
from tests.components.pages.price.test_price_page import drawn
from tests.components.pages.shown import words

MATRIX = "Expiry,2Y,5Y,10Y\n1Y,92,88,81\n2Y,91,86,80\n5Y,87,83,77\n"
DIAGONAL = "Expiry,Tenor,Normal vol (bp)\n1,3,95\n2,2,92\n3,1,90\n"
CAPS = "Cap normal vols (bp)\nMaturity,ATM,2%,4%\n2Y,80,85,90\n5Y,84,86,88\n10Y,79,80,83\n"
NEGATIVE = "Maturity,Spot\n1Y,-0.5%\n3Y,-0.4%\n20Y,1.5%\n"


def day(cells=MATRIX, curve=SPOT, **keys):
    files = accept("quotes", cells, "vols.csv")["changes"] | accept("curve", curve)["changes"]
    return files | {"quotes.quote": "normal"} | {k.replace("__", "."): v for k, v in keys.items()}


def show(state, part=options_answer):
    return part.view(Request(state))


def said(state):
    shown = show(state)
    return words(shown["options-answer"])


def test_the_page_shows_the_engines_fit_to_the_files():
    curve = engine.read_curve(SPOT.encode())
    found = engine.read_volatilities(MATRIX.encode(), quote="normal")
    fit = engine.calibrate_to_options(engine.Vasicek, curve, found)
    shown = show(day())
    assert f"{1e4 * fit.rmse:.2f} bp on 9 swaption quotes" in words(shown["options-answer"])
    model, market = shown["options-volatilities-figure"]["data"][:2]
    assert drawn(market) == pytest.approx([92, 91, 87])
    assert drawn(model) == pytest.approx(1e4 * fit.table.query("tenor == 2").model.to_numpy())
    assert "simulated" not in said(day())


def test_what_is_made_up_says_so():
    assert "simulated market day" in said({})
    assert "Historical volatility" in said({})
    assert "Historical volatility" not in said(day())
    assert "Swap curve (simulated)" in str(show({"market": "quotes"}, setup)["market-source"])
    assert "the option quotes are simulated" in said(accept("curve", SPOT)["changes"])
    assert "the curve is an example" in said(accept("quotes", DIAGONAL)["changes"])


@pytest.mark.parametrize(
    ("cells", "answers"),
    [
        (MATRIX, [{"quotes.quote": "normal"}, {"quotes.quote": "black"}]),
        (
            "Shifted Black vols (%)\nExpiry,2Y,5Y\n1Y,22,21\n2Y,21,20\n",
            [{"quotes.shift": percent} for percent in "123"],
        ),
    ],
)
def test_each_answer_to_the_readers_question_gives_a_fit(cells, answers):
    state = day(cells)
    del state["quotes.quote"]
    buttons = show(state)["options-answer"][-1].children
    assert [json.loads(getattr(button, "data-set")) for button in buttons] == answers
    assert len({quotes.option_fit(state | answer).rmse for answer in answers}) == len(answers)


def test_one_quote_an_expiry_holds_kappa_and_is_matched(in_background):
    state = day(DIAGONAL, options__model="stepped")
    assert quotes.option_fit(state).rmse < 1e-9
    assert "κ is held at 0.03" in said(state)
    typed = quotes.option_fit(state | {"options.kappa": "0.1"})
    assert (typed.parameters["κ"], typed.notes) == (0.1, ())
    assert not quotes.option_fit(day(options__model="stepped")).held


@pytest.mark.parametrize(
    ("cells", "curve", "keys", "sentence"),
    [
        (MATRIX, NEGATIVE, {"quotes__quote": "black"}, "1y into 2y"),
        (MATRIX, "Maturity,Spot\n1Y,2%\n12Y,3%\n", {}, "past its end: 5y into 10y"),
        (DIAGONAL.replace("92", "40"), SPOT, {"options__model": "stepped"}, "negative variance"),
        (DIAGONAL, SPOT, {"options__model": "g2"}, "fewer quotes: 1y into 3y"),
        (MATRIX, SPOT, {"options__expiry_from": "6"}, "No quote is left"),
    ],
)
def test_bad_quotes_get_a_sentence(in_background, cells, curve, keys, sentence):
    assert sentence in said(day(cells, curve, **keys))


@pytest.mark.parametrize(
    ("cells", "keys", "labels"),
    [
        (
            MATRIX,
            {"options__expiry_to": "2", "options__tenor_from": "10"},
            "1y into 10y,2y into 10y",
        ),
        (CAPS, {"options__strike": "atm"}, "2y cap,5y cap,10y cap"),
        (CAPS, {"options__strike": "4", "options__maturity_to": "5"}, "2y cap at 4%,5y cap at 4%"),
    ],
)
def test_a_selection_is_fitted(cells, keys, labels):
    state = day(cells, **keys)
    assert quotes.option_fit(state).quotes.labels == labels.split(",")
    assert all(key.replace("__", ".") in str(show(state, options_setup)) for key in keys)


def test_the_other_models_wait_for_a_job():
    with pytest.raises(Pending):
        quotes.option_fit(day(options__model="cir"))
    request = Request(day())
    options_models.view(request)
    assert request.pending.order["name"] == "option-fits"


def test_a_model_that_cannot_be_fitted_leaves_the_others_side_by_side(in_background):
    shown = show(day(DIAGONAL), options_models)
    assert "Hull–White, stepped σ 3 0.00 0.00" in words(shown["options-models"])
    assert "G2++ has 5 parameters to fit" in words(shown["options-models"])
    first_step = drawn(shown["options-sigma-figure"]["data"][0])[0]
    assert first_step == pytest.approx(95, rel=0.06)


def test_the_historys_volatility_is_that_of_its_changes():
    dates = pd.date_range("2001-01-01", periods=101, freq="7D").strftime("%Y-%m-%d")
    rates = pd.DataFrame({"Date": dates, "3M": 2.0, "5Y": 3 + 0.1 * (np.arange(101) % 2)})
    history = realised(accept("data", rates.to_csv(index=False))["changes"], 5)
    assert (history.tenor, history.volatility) == (5, pytest.approx(0.001 * (365.25 / 7) ** 0.5))


@pytest.mark.parametrize("slot", ["data", "euro", "curve"])
@pytest.mark.parametrize("cells", [MATRIX, DIAGONAL, CAPS])
def test_quotes_dropped_elsewhere_land_here(slot, cells):
    result = accept(slot, cells)
    changes = {"quotes": result["receipt"]["id"], "market": "quotes"}
    assert result["destination"] == {"path": "market", "changes": changes}


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (SPOT, "This reads as a curve"),
        ("Dear colleague,\nno quotes today.", "No option quotes were found"),
        (MATRIX.replace("86", "-86"), "'-86'.*row 3"),
    ],
)
def test_what_holds_no_quotes_is_refused_at_the_door(cells, cause):
    with pytest.raises(engine.InputError, match=cause):
        accept("quotes", cells)
