"""The Price page's choice of model, its risk, and early exercise."""

import pytest

import engine
from components.pages.price import check_panel, model_controls, quote, risk_panels, runs
from components.pages.price.chosen import chosen
from components.pages.price.requests import price_request
from components.pages.scenarios import answer, exports
from components.pages.scenarios.fields import scenarios
from components.state.fields import state_of
from components.state.quotes import FAMILIES
from engine.options.example import example_market
from tests.components.pages.price.test_price_page import amount, drawn, part_of, show
from tests.components.pages.shown import words

SWAPTION = "price.model=market&price.instrument=swaption&price.tenor=5"
BERMUDAN = f"{SWAPTION}&price.exercise=bermudan"
CURVE, QUOTES = example_market()


@pytest.mark.parametrize(
    ("query", "expiry", "maturity", "name"),
    [
        ("", 1, 5, "1y into 4y"),
        ("price.expiry=2&price.maturity=7", 2, 7, "2y into 5y"),
        ("price.tenor=5", 1, 6, "1y into 5y"),
        ("price.expiry=6M&price.tenor=10y", 0.5, 10.5, "6m into 10y"),
    ],
)
def test_a_swaption_is_entered_by_its_length_or_by_its_end(query, expiry, maturity, name):
    query += "&price.instrument=swaption"
    swaption = price_request(state_of(query)).instrument
    assert (swaption.expiry, swaption.maturity) == (expiry, maturity)
    assert words(show(quote, query)["price-title"]) == f"{name} payer swaption"


def test_nothing_is_simulated_until_the_check_is_opened(monkeypatch):
    monkeypatch.setattr(runs, "simulation", None)
    for part in (quote, check_panel, risk_panels):
        show(part, SWAPTION)
    with pytest.raises(TypeError):
        show(check_panel, f"{SWAPTION}&price.check=1")


@pytest.mark.parametrize("name", FAMILIES)
def test_each_market_model_prices_a_quote_as_its_fit_did(in_background, name):
    query = f"{SWAPTION}&options.model={name}"
    shown, fit = show(quote, query), chosen(state_of(query)).options
    (fitted,) = fit.table.query("expiry == 1 and tenor == 5").model
    assert amount(words(shown["price-result"]), "Normal volatility") == pytest.approx(
        1e4 * fitted, abs=0.06
    )
    assert "The Market page's model" in words(shown["price-model"])
    assert "simulated" in words(shown["price-model"])
    assert len(show(model_controls, query)["price-parameters"][0].children) == len(fit.parameters)


def test_the_risk_is_what_moving_the_quotes_and_pricing_again_gives():
    shown, swaption = show(risk_panels, SWAPTION), price_request(state_of(SWAPTION)).struck
    model = chosen(state_of(SWAPTION)).model

    def with_quotes(by):
        moved = engine.Volatilities(QUOTES.table.assign(volatility=QUOTES.table.volatility + by))
        return engine.calibrate_to_options(engine.Vasicek, CURVE, moved).model

    def with_curve(by):
        rates = [each - by for each in CURVE.quotes]
        curve = engine.zero_curve(CURVE.tenors, rates, convention=CURVE.convention)
        return engine.Shifted(model.base, curve)

    for name, plot, moved in ("dv01", "key-rates", with_curve), ("vega", "vegas", with_quotes):
        up, down = (engine.price(moved(by), swaption).value for by in (1e-4, -1e-4))
        stated = amount(words(part_of(shown["price-risk"], f"price-{name}")), r"bp\)")
        assert stated == pytest.approx((up - down) / 2, abs=0.02)
        (bars,) = part_of(shown["price-risk-panels"], f"price-{plot}").figure["data"]
        assert drawn(bars).sum() == pytest.approx(stated, rel=0.01)
    assert "Vega" not in words(show(risk_panels)["price-risk"])


def test_an_edited_parameter_prices_and_has_no_vega():
    query = f"{SWAPTION}&edit.sigma=0.02&edit.kappa=0.1"
    model = engine.HullWhite(CURVE, kappa=0.1, sigma=0.02)
    expected = engine.price(model, engine.Swaption(maturity=6, notional=1e6)).value
    shown = show(quote, query)
    assert amount(words(shown["price-result"]), "Price") == pytest.approx(expected, abs=0.01)
    assert "left the fit" in words(shown["price-model"])
    assert "+1 bp) —" in words(show(risk_panels, query)["price-risk"])


def test_a_bermudan_shows_its_extra_rights_and_when_they_are_used():
    shown, wanted = show(quote, BERMUDAN), price_request(state_of(BERMUDAN))
    europeans = [
        engine.Swaption(expiry=year, maturity=6, strike=wanted.struck.strike, notional=1e6)
        for year in range(1, 6)
    ]
    best = max(engine.price(wanted.model, each).value for each in europeans)
    extra = amount(words(shown["price-result"]), "Price") - best
    assert amount(words(shown["price-exercise"]), "Extra rights") == pytest.approx(extra, abs=0.5)
    (bars,) = part_of(shown["price-exercise"], "price-exercise-figure").figure["data"]
    assert drawn(bars, "x").tolist() == [1, 2, 3, 4, 5]
    assert f"Ever exercised {drawn(bars).sum():.1f}%" in words(shown["price-exercise"])


@pytest.mark.parametrize(
    "terms", [BERMUDAN, "price.instrument=bond&price.maturity=6&price.coupon=3&price.call_from=1"]
)
def test_the_coterminal_fit_reprices_the_first_coterminal_quote(terms):
    assert "Calibrate to its co-terminal" in words(show(quote, terms)["price-title"])
    query = f"{terms}&price.model=market&price.coterminal=1&price.coterminal.kappa=0.05"
    model = chosen(state_of(query)).model
    (quoted,) = QUOTES.table.query("expiry == 1 and tenor == 5").volatility
    implied = engine.price(model, engine.Swaption(maturity=6)).normal_volatility
    assert (implied, model.kappa) == (pytest.approx(quoted, abs=1e-7), 0.05)
    assert "5 co-terminal swaptions" in words(show(quote, query)["price-model"])


def test_scenarios_use_the_chosen_model_and_say_which():
    query = "price.model=market&edit.sigma=0.02&price.scenarios.paths=100"
    state = state_of(query)
    assert scenarios(state).model == price_request(state).model
    assert scenarios(state).model.base.sigma == 0.02
    assert "The Market page's model" in words(show(answer, query)["scenarios-model"])
    assert "The Workbench's model" in words(show(answer)["scenarios-model"])
    assert "simulated market day" in exports._test(state)
    real = show(answer, f"{query}&price.scenarios.measure=real")["scenarios-answer"]
    assert "no real-world drift" in words(real)
