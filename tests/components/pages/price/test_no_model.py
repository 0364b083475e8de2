"""Nothing passes for the user's market that is not: defaults, examples, or files out of use."""

import json

import pytest

import engine
from app import server
from components.pages.market import answer as curve_answer
from components.pages.market import model_panels, options_answer
from components.pages.price import quote
from components.pages.price.layout import PARTS
from components.pages.scenarios import answer
from components.server.channels import Request
from components.state import quotes
from components.state.keys import RESETS
from tests.components.pages.market.test_market_page import SPOT, accept
from tests.components.pages.market.test_option_quotes import CAPS, DIAGONAL, day
from tests.components.pages.price.test_price_page import amount
from tests.components.pages.shown import words
from tests.rate_files import euro_file

BERMUDAN = {
    "price.model": "market",
    "price.instrument": "swaption",
    "price.maturity": "4",
    "price.exercise": "bermudan",
    "price.coterminal": "1",
}


def shown(part, state):
    return part.CHANNEL.view(Request(state))


def refused():
    rates = engine.read_rates(euro_file()[1]).rates
    cells = (100 * (rates - rates.iloc[:, 0].mean())).to_csv()
    return accept("data", cells)["changes"] | {"model": "cir"}


def changes(buttons):
    return [json.loads(getattr(b, "data-set")) for b in buttons.children if hasattr(b, "data-set")]


def test_a_refused_fit_gives_no_result_and_offers_what_does(in_background):
    state = refused()
    outputs = {name: v for part in PARTS for name, v in shown(part, state).items()}
    assert not outputs.keys() & {"price-result", "price-risk", "price-first-figure"}
    for refusal in outputs["price-refusal"], shown(answer, state)["scenarios-refusal"]:
        assert "CIR cannot be fitted" in words(refusal)
        assert changes(refusal[-1]) == [{"model": "vasicek"}, {"data": "none"}]
    assert shown(quote, state | {"model": "vasicek"})["price-refusal"] is None
    assert not model_panels.drift_view(Request(state))["market-drift-figure"]["data"]
    sent = server.test_client().get("/download/scenarios.csv", query_string=state)
    assert (sent.status_code, "CIR cannot be fitted" in sent.text) == (400, True)


def test_without_data_the_parameters_are_priced_as_set():
    outputs = shown(quote, {"data": "none", "model": "cir", "sigma": "0.07"})
    expected = engine.price(engine.CIR(sigma=0.07), engine.Cap(notional=1e6)).value
    assert amount(words(outputs["price-result"]), "Price") == pytest.approx(expected, abs=0.005)
    assert "no data are chosen" in words(outputs["price-warnings"])
    assert "Paste or upload a curve" in words(
        shown(curve_answer, {"data": "none"})["market-answer"]
    )


def test_quotes_that_give_no_model_are_refused_with_a_way_out():
    state = day(CAPS) | BERMUDAN
    refusal = shown(quote, state)["price-refusal"]
    assert "read from swaptions at the money" in words(refusal)
    for way_out in changes(refusal[-1]):
        rest = {key: value for key, value in state.items() if key not in way_out}
        assert shown(quote, rest)["price-refusal"] is None


def test_coterminal_quotes_that_cannot_be_matched_are_named_above_the_price():
    assert not shown(quote, day(DIAGONAL) | BERMUDAN)["price-warnings"]
    warnings = shown(quote, day(DIAGONAL.replace("92", "40")) | BERMUDAN)["price-warnings"]
    assert "negative variance" in words(warnings)
    assert "2y into 2y" in words(warnings)


@pytest.mark.parametrize(
    ("part", "name"), [(quote, "price-warnings"), (answer, "scenarios-answer")]
)
def test_an_example_or_an_unused_file_is_pointed_out(part, name):
    def said(state):
        return words(shown(part, state)[name])

    curve = accept("curve", SPOT)["changes"]
    assert "curve is not in use" in said(curve)
    assert "option quotes are not in use" in said(day())
    assert "not in use" not in said(day() | {"price.model": "market"})
    assert "an example history" in said(curve | {"shifted": "1"})
    assert "an example history" not in said(curve | {"shifted": "1", "sigma": "0.01"})
    assert "are simulated" in said({"price.model": "market"})


@pytest.mark.parametrize(("part", "name"), [(curve_answer, "market"), (options_answer, "options")])
def test_a_doubtful_curve_is_settled_by_a_button_in_either_view(part, name):
    state = day(curve="Maturity,Rate\n1,2%\n5,2.5%\n5,2.7%\n20,3%\n")
    asked = shown(part, state)[f"{name}-answer"]
    assert '{"curve.duplicates": "mean"}' in str(asked)
    settled = shown(part, state | {"curve.duplicates": "mean"})[f"{name}-answer"]
    assert "Scenarios from this" in words(settled)


def test_new_quotes_are_fitted_whole():
    assert set(quotes.SELECTION_KEYS) <= set(RESETS["quotes"])
