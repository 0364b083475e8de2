import math

import pytest

import engine
from engine import Bond, BondOption, Cap, InputError, Scenarios, Swap, Swaption, price
from engine.models.registry import MODELS
from engine.pricing.instruments.registry import INSTRUMENTS
from engine.pricing.profiles import by_expiry, by_strike

MODEL, WILD = engine.Vasicek(), engine.Vasicek(kappa=-0.2, sigma=0.05)
RUNAWAY, LONG = engine.Vasicek(kappa=-1.5, sigma=0.003), Swaption(expiry=20, maturity=50)


@pytest.mark.parametrize(
    ("call", "argument", "words"),
    [
        (lambda: BondOption(expiry=6), "expiry", "before the maturity, 5 years"),
        (lambda: engine.bond_option(MODEL, "call", 0.9, 6, 5), "expiry", "before the maturity"),
        (lambda: Swaption(expiry=5), "expiry", "before the maturity"),
        (lambda: Swap(start=7), "start", "earlier start"),
        (lambda: Cap(notional=0), "notional", "above 0"),
        (lambda: Bond(maturity=101), "maturity", "at most 100 years"),
        (lambda: Cap(kind="collar"), "kind", "cap, floor"),
        (lambda: Bond(frequency=3), "frequency", "1, 2, 4, 12"),
        (lambda: price(MODEL, Bond(), paths=10**8), "paths", "10,000,000"),
        (lambda: price(MODEL, Bond(), paths=100.5), "paths", "whole number"),
        (lambda: price(MODEL, Bond(), seed=-1), "seed", "whole number"),
        (lambda: price(engine.CIR(), Bond(maturity=50), paths=10**7), "paths", "Use at most"),
        (lambda: price(engine.CKLS(), Cap(), steps_per_year=9999), "steps_per_year", "limit"),
        (lambda: price(WILD, Cap(maturity=60)), "maturity", "no usable bond price"),
        (lambda: price(WILD.with_values(kappa=-3), Bond()), "maturity", "is −3, below zero"),
        (lambda: price(RUNAWAY, BondOption()), "maturity", "at-the-money .* is −1.5, below zero"),
        (lambda: price(engine.Shifted(WILD, MODEL), LONG), "maturity", "wildly .* below zero"),
        (lambda: price(engine.Vasicek(lam=-1e9), Bond()), "maturity", "price of risk are too"),
        (lambda: price(engine.Vasicek, Bond()), "model", "must be a model"),
        (lambda: price(MODEL, "cap"), "instrument", "must be an instrument"),
        (lambda: by_strike(MODEL, Swap()), "instrument", "Only an option"),
        (lambda: Scenarios(MODEL, paths=10**6), "paths", "at most 165,289 paths"),
        (lambda: Scenarios(MODEL, tenors=[1, -2]), "tenors", "-2"),
        (lambda: Scenarios(MODEL, tenors="10Y"), "tenors", "'10Y'"),
        (lambda: Scenarios(MODEL, tenors=range(1, 20)), "tenors", "limit of 12"),
        (lambda: Scenarios(MODEL, measure="forward"), "measure", "risk-neutral, real"),
        (lambda: Scenarios(WILD, horizon=60), "horizon", "shorter horizon"),
        (lambda: Scenarios(WILD, horizon=1, tenors=[60]), "tenors", "shorter tenor"),
    ],
)
def test_a_sentence_for_the_field(call, argument, words):
    with pytest.raises(InputError, match=words) as caught:
        call()
    assert caught.value.argument == argument


@pytest.mark.parametrize("instrument", INSTRUMENTS.values())
def test_every_term_refuses_what_is_not_its_kind(instrument):
    for term in instrument.terms():
        for wrong in math.nan, math.inf, "five", True, [1], 10**400:
            with pytest.raises(InputError) as caught:
                instrument(**{term.name: wrong})
            assert caught.value.argument == term.name


def test_terms_and_parameters_can_share_a_url():
    parameters = {p.name for model in MODELS.values() for p in model.parameters()}
    for declared in (*INSTRUMENTS.values(), Scenarios):
        assert not parameters & {term.name for term in declared.terms()}


def test_a_price_under_a_runaway_model_says_so():
    assert "is −1.5, below zero" in price(RUNAWAY, Bond()).notes[0]
    for tame in MODEL, engine.Vasicek(kappa=0), engine.Dothan(a=0.1):
        assert price(tame, Bond()).notes == ()


def test_a_profile_keeps_the_expiries_that_a_runaway_model_can_price():
    model = engine.Shifted(engine.Vasicek(kappa=-1.2, sigma=0.004), MODEL)
    profile = by_expiry(model, Swaption())
    assert 1 < profile.points[-1] < 10
    assert profile.values[profile.points == 1] == price(model, Swaption()).value
    with pytest.raises(InputError, match="too wildly"):
        by_expiry(model, Swaption(expiry=10, maturity=14))
