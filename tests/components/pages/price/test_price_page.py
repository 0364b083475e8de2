"""The Price page's views, called with a state."""

import base64
import re

import numpy as np
import pytest

import engine
from components.pages.price import (
    approximation_panel,
    check_panel,
    profile_panels,
    quote,
    runs,
    sensitivity_panel,
    setup,
)
from components.pages.price.amounts import money
from components.pages.price.layout import PARTS, layout
from components.pages.price.requests import most_work, price_request
from components.server.channels import Request
from components.state.fields import state_of
from components.state.fitting import current
from components.state.keys import RESETS
from engine.models.registry import MODELS
from engine.pricing.engines.base import MonteCarlo
from engine.pricing.instruments.registry import INSTRUMENTS
from tests.components.pages.shown import words

# Without data a model is at its defaults, which spares the tests a fit.
UNFITTED = "data=none&price.maturity=2&price.paths=2000"


def show(part, query=""):
    return part.view(Request(state_of(query)))


def part_of(node, name):
    """The component with that id, among those that a view returned."""
    if getattr(node, "id", None) == name:
        return node
    inside = node if isinstance(node, list | tuple) else getattr(node, "children", [])
    inside = inside if isinstance(inside, list | tuple) else [inside]
    found = (part_of(each, name) for each in inside if not isinstance(each, str))
    return next((each for each in found if each is not None), None)


def amount(text, label):
    return float(re.search(rf"{label} (\S+)", text)[1].replace(",", "").replace("−", "-"))


def drawn(trace, axis="y"):
    return np.frombuffer(base64.b64decode(trace[axis]["bdata"]), "<f4")


def test_it_opens_on_a_cap_at_the_money_with_nothing_left_to_wait_for():
    request = Request({})
    outputs = {name: value for part in PARTS for name, value in part.view(request).items()}
    assert request.pending is None
    expected = engine.price(current({}).model, engine.Cap(notional=1e6), paths=20_000)
    text = words(outputs["price-result"])
    assert amount(text, "Price") == pytest.approx(expected.closed_form, abs=0.005)
    assert amount(text, "Normal volatility") == pytest.approx(
        1e4 * expected.normal_volatility, 1e-3
    )
    assert f"Black volatility {100 * expected.black_volatility:.2f}%" in text
    assert "Run the check" in words(outputs["price-check"])
    assert "ACT/360" in words(outputs["price-setup"])
    check = words(show(check_panel, "price.check=1")["price-check"]).removeprefix("Check by Monte")
    assert amount(check, "Monte Carlo") == pytest.approx(expected.monte_carlo.value, abs=0.005)
    low = expected.monte_carlo.interval[0]
    assert amount(check, "95% interval") == pytest.approx(low, abs=0.005)
    assert "At the fit" in words(outputs["price-model"])
    assert "day counts" in words(outputs["price-setup"])


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_every_model_fills_every_panel(in_background, model):
    query = f"{UNFITTED}&model={model}"
    outputs = {name: value for part in PARTS for name, value in show(part, query).items()}
    assert "Not calibrated" in words(outputs["price-warnings"])
    assert amount(words(outputs["price-result"]), "Price") > 0
    assert amount(words(outputs["price-risk"]), r"bp\)") < 0  # a cap loses as rates fall
    assert len(part_of(outputs["price-check"], "price-convergence-figure").figure["data"]) >= 2
    for name in ("first", "second"):
        assert len(outputs[f"price-{name}-figure"]["data"]) >= 2
    assert all(
        p.meaning in words(outputs["price-sensitivities"]) for p in MODELS[model].parameters()
    )
    assert bool(outputs["price-approximation"]) == bool(MODELS[model].price_caveat)


@pytest.mark.parametrize("instrument", INSTRUMENTS)
@pytest.mark.parametrize("shifted", "01")
def test_every_instrument_has_its_form_and_is_marked_on_its_plots(instrument, shifted):
    query = f"price.instrument={instrument}&shifted={shifted}"
    dates = setup.dates_view(Request(state_of(query)))["price-dates"]
    form = words([show(setup, query)["price-setup"], dates]).replace("Into a swap", "Maturity")
    assert all(term.label in form for term in INSTRUMENTS[instrument].terms())
    value = amount(words(show(quote, query)["price-result"]), "Price")
    panels = show(profile_panels, query)
    for name in profile_panels.PANELS:
        mark, _ = (t for t in panels[f"{name}-figure"]["data"] if t["name"] == "As priced")
        assert drawn(mark)[0] == pytest.approx(value, rel=1e-6, abs=0.01)


def test_terms_are_read_in_the_units_shown():
    query = "price.kind=floor&price.strike=−0,25 %&price.notional=100,000&price.frequency=2"
    floor = engine.Cap(kind="floor", strike=-0.0025, notional=1e5, frequency=2)
    assert price_request(state_of(query)).instrument == floor
    assert price_request({"price.paths": "20,000", "price.maturity": "1,500"}).struck.end == 1.5
    assert {"price.kind", "price.strike"} <= set(RESETS["price.instrument"])


@pytest.mark.parametrize(
    ("query", "key", "said"),
    [
        ("price.instrument=swaption&price.expiry=7", "price.expiry", "before the maturity"),
        ("price.instrument=swaption&price.maturity=0.5", "price.maturity", "a later maturity"),
        ("price.instrument=swaption&price.tenor=100", "price.tenor", "end in 101 years"),
        ("price.instrument=swaption&price.tenor=0", "price.tenor", "from 0.001"),
        ("price.model=market&edit.sigma=-1", "edit.sigma", "sigma"),
        ("price.instrument=bond&price.call_from=7", "price.call_from", "no coupon date"),
        ("price.notional=0", "price.notional", "Notional is 0, but must be above 0"),
        ("price.notional=-5", "price.notional", "above 0"),
        ("price.strike=high", "price.strike", "not a number"),
        ("price.strike=5000", "price.strike", "to 1,000 %"),
        ("price.maturity=101", "price.maturity", "at most 100 years"),
        ("price.kind=call", "price.kind", "cap, floor"),
        ("price.paths=100.5", "price.paths", "whole number"),
        ("price.paths=1e7", "price.paths", "this server's limit"),
        ("price.steps_per_year=1e6", "price.steps_per_year", "2,000"),
    ],
)
def test_bad_input_is_refused_at_its_field(query, key, said):
    with pytest.raises(engine.InputError, match=said) as refusal:
        show(quote, query)
    assert refusal.value.argument == key


def test_a_fast_model_gets_fewer_paths_unless_more_are_asked_for():
    state = state_of("data=none&model=cir&kappa=100&price.maturity=30")
    wanted = price_request(state)
    assert 0.99 * most_work() < wanted.paths * wanted.work_per_path <= most_work()
    with pytest.raises(engine.InputError, match=f"at most {wanted.paths:,} paths"):
        show(quote, state | {"price.paths": "20000"})


def test_the_closed_form_does_not_wait_for_a_long_simulation():
    request = Request({"price.paths": "1000000"})
    assert amount(words(quote.view(request)["price-result"]), "Price") > 0
    assert request.pending is None
    text = words(check_panel.view(request)["price-check"])
    assert request.pending.order["name"] == runs.simulation.name
    assert "agree" not in text


@pytest.mark.parametrize(
    ("value", "stderr", "said"),
    [(101, 1, "They agree"), (103, 1, "3.0 standard"), (105, 1, "disagree"), (105, 0, "disagree")],
)
def test_agreement_has_three_degrees(value, stderr, said):
    assert said in words(check_panel._agreement(100, MonteCarlo(value, stderr, 100, 1, (), ()), 1))


def test_a_sensitivity_is_the_change_that_its_move_makes():
    model, cap = current({}).model, engine.Cap(strike=0.07, notional=1e6)
    text = words(show(sensitivity_panel, "price.strike=7")["price-sensitivities"])
    moved = model.with_values(sigma=model.sigma + 1e-4)
    change = engine.price(moved, cap).value - engine.price(model, cap).value
    assert amount(text, r"\+1 bp/√y") == pytest.approx(change, rel=1e-3)


def test_it_says_how_far_the_model_can_be_trusted():
    assert "left the fit" in words(show(quote, "sigma=0.03")["price-model"])
    assert "extrapolation" in words(show(quote, "price.maturity=11")["price-warnings"])
    assert "halve in 5.1 days" in words(show(quote, "kappa=50")["price-warnings"])
    assert not show(quote, "price.maturity=10")["price-warnings"]
    assert "Simulated" in words(show(quote, "data=simulated-euribor")["price-model"])
    now = current({})
    misses = now.model.yields(now.fit.tenors) - now.fit.market.iloc[-1].to_numpy()
    stated = amount(words(show(quote)["price-model"]), "market's by")
    assert stated == pytest.approx(1e4 * np.sqrt(np.mean(misses**2)), rel=0.01)


def test_a_poor_approximation_is_measured_and_called_out(in_background):
    query = "data=none&model=convergence-ckls&sigma_d=0.5&lam_d=-1&price.maturity=3"
    assert "more than chance" in words(show(approximation_panel, query)["price-approximation"])


def test_amounts_keep_their_digits_at_any_notional():
    assert money(-1234.567, 1e6) == "−1,234.57"
    assert money(0.01234567, 1) == "0.01234567"
    assert money(-1e-10, 1e6, signed=True) == "0.00"


def test_the_price_stands_beside_its_grade(in_background):
    assert "The fit is unusable for prices" in words(show(quote, "hold.kappa=50")["price-details"])
    assert "No curves were fitted" in words(show(quote, "method=mle")["price-details"])
    fit = current({}).fit
    assert fit.verdict["prices"] != fit.verdict_when_matched
    for query, judgement in ("", fit.verdict["prices"]), ("shifted=1", fit.verdict_when_matched):
        text = words(show(quote, query)["price-details"])
        assert f"The fit is {judgement.grade} for prices {' '.join(judgement.reasons)}" in text
    assert "not graded" in words(show(quote, "sigma=0.03")["price-details"])
    assert "The fit is" not in words(show(quote, UNFITTED)["price-details"])


def test_only_a_link_with_scenario_keys_points_to_their_page():
    assert "Scenarios page" in words(layout({"price.scenarios.paths": "50"}))
    assert "Scenarios page" not in words(layout({"price.paths": "50"}))


@pytest.mark.parametrize("model", ["vasicek", "cir"])
def test_a_callable_bond_is_priced_with_its_own_figures(in_background, model):
    query = f"{UNFITTED}&model={model}&price.instrument=bond&price.coupon=4&price.call_from=1"
    text = words(list(show(quote, query).values()))
    assert "callable from 1" in text
    assert "puttable" not in text
    assert amount(text, "Price") < amount(text, "Straight price")
    panels = show(profile_panels, query)
    assert bool(panels["price-first-caption"]) == (model == "vasicek")
