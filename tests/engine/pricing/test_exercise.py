"""Bermudans, callables and puttables: the grid, Longstaff–Schwartz, and what they report."""

import numpy as np
import pytest
from scipy.special import ndtr

import engine
from engine.curves.svensson import SvenssonCurve
from engine.pricing.engines.grid import NODES, Induction
from engine.pricing.parallel import moved
from engine.pricing.profiles import by_expiry, by_maturity, by_shift, by_strike
from engine.pricing.sensitivities import sensitivities

USUAL = SvenssonCurve(0.04, -0.015, 0.01, 0.0, 2.0, 1.0)
NEGATIVE = SvenssonCurve(0.012, -0.018, -0.01, 0.0, 3.0, 1.0)
STEPS = 0.03, [0.012, 0.01, 0.007, 0.009], [1, 3, 5]
HULL_WHITE = engine.HullWhite(USUAL, 0.05, 0.01)
CALLABLE = engine.Bond(coupon=0.045, maturity=10, call_from=2)
BOTH = engine.Bond(coupon=0.04, maturity=8, call_from=2, put_from=3, put_price=0.98, notional=100)
VASICEK = engine.Vasicek(kappa=0.1, theta=0.04, sigma=0.01, r0=0.03)
AS_CKLS = engine.CKLS(kappa=0.1, theta=0.04, sigma=0.01, r0=0.03, gamma=0.0)


def g2(**changes):
    values = {"kappa1": 0.05, "sigma1": 0.009, "kappa2": 0.6, "sigma2": 0.012, "rho": -0.7}
    return engine.Shifted(engine.TwoFactorVasicek(**values | changes), USUAL)


def bermudan(**terms):
    return engine.Swaption(**{"strike": 0.04, "maturity": 10, "exercise": "bermudan"} | terms)


def europeans(model, option):
    each = (option.with_terms(expiry=d.time, exercise="european") for d in option.exercise_dates())
    return np.array([engine.price(model, european).value for european in each])


def figures(result):
    return {figure.symbol: figure.value for figure in result.figures}


@pytest.mark.parametrize(
    ("model", "instrument", "price", "tolerance"),
    [
        (
            engine.HullWhite(USUAL, *STEPS),
            engine.Swaption(strike=0.04, expiry=4, maturity=10),
            0.0350842113,
            1e-9,
        ),
        (
            engine.HullWhite(NEGATIVE, [0.15, 0.02, -0.01], [0.008, 0.011, 0.006], [2, 4]),
            engine.Swaption(kind="receiver", strike=-0.001, expiry=3, maturity=8),
            0.0147569068,
            1e-9,
        ),
        (HULL_WHITE, bermudan(), 0.047123349, 2e-6),
        (
            engine.HullWhite(NEGATIVE, *STEPS),
            bermudan(kind="receiver", strike=0.002, expiry=2),
            0.0373345507,
            2e-6,
        ),
        (g2(), bermudan(maturity=6), 0.01763644, 1e-5),
        (HULL_WHITE, CALLABLE, 0.9920290765, 2e-6),
    ],
)
def test_prices_found_by_other_programs(model, instrument, price, tolerance):
    assert engine.price(model, instrument).value == pytest.approx(price, abs=tolerance)


@pytest.mark.parametrize("seed", range(24))
def test_a_bermudan_lies_between_its_best_european_and_the_sum_of_them(seed):
    rng = np.random.default_rng(seed)
    pick = lambda *values: values[rng.integers(len(values))]  # noqa: E731
    sigmas = rng.uniform(0, 0.02, 3) * (rng.random(3) > 0.2)
    model = [
        engine.HullWhite(pick(USUAL, NEGATIVE), pick(0.0, -0.05, 0.3), sigmas, [1.5, 3]),
        g2(rho=pick(-1.0, 1.0, -0.5), kappa2=pick(0.0, 0.05, 2.0), sigma2=sigmas[0]),
        pick(VASICEK, engine.Convergence(rho=0.4), engine.CanonicalTwoFactor()),
    ][seed % 3]
    terms = {"kind": pick("payer", "receiver"), "strike": pick(None, -0.03, 0.02, 0.04, 0.15)}
    option = bermudan(expiry=pick(0, 0.3, 2), maturity=6, frequency=pick(1, 2), **terms)
    result = engine.price(model, option)
    option, early = result.instrument, result.early_exercise
    singles = europeans(model, option)
    # The induction itself, as the price is never let below the best European.
    raw = Induction(model, option.exercise_dates(), NODES[len(model.base.state)]).rights
    assert singles.max() - 1e-6 <= raw <= singles.sum() + 1e-6
    assert early.european == pytest.approx(singles.max(), abs=1e-6)
    assert early.extra == pytest.approx(result.value - early.european)
    assert early.extra >= 0
    assert early.probabilities.sum() <= 1 + 1e-5


@pytest.mark.parametrize("model", [HULL_WHITE, VASICEK, g2(rho=-1.0), engine.Convergence()])
def test_the_grid_gives_the_formula_where_there_is_one_date(model):
    option = bermudan(expiry=9, strike=None).struck(model)
    raw = Induction(model, option.exercise_dates(), NODES[len(model.base.state)]).rights
    assert raw == pytest.approx(europeans(model, option)[0], abs=5e-8)


def test_the_chance_of_exercise_on_a_lone_date_is_that_of_the_law():
    model, strike = engine.HullWhite(USUAL, *STEPS), 0.05
    early = engine.price(model, bermudan(expiry=9, strike=strike)).early_exercise
    at_zero, at_one = model.log_discount_at(np.ones(1), np.array([[0.0], [1.0]]), 9.0)[:, 0]
    boundary = (-np.log1p(strike) - at_zero) / (at_one - at_zero)
    assert early.probabilities == pytest.approx([ndtr(-boundary / model.law(9).std())], abs=1e-5)


def test_two_factors_that_move_as_one_give_the_one_factor_price():
    one = engine.price(engine.HullWhite(USUAL, 0.05, 0.021), bermudan(frequency=4))
    two = engine.price(g2(rho=1.0, kappa2=0.05), bermudan(frequency=4))
    assert two.value == pytest.approx(one.value, abs=1e-5)


def test_without_volatility_the_best_date_is_certain():
    model, option = engine.HullWhite(USUAL, 0.03, 0.0), bermudan()
    result, singles = engine.price(model, option), europeans(model, option)
    assert result.value == pytest.approx(singles.max(), abs=1e-9)
    assert result.early_exercise.probabilities == pytest.approx(
        np.eye(9)[singles.argmax()], abs=1e-6
    )
    assert result.normal_volatility is None


def test_calls_and_puts_are_bermudan_swaptions_on_a_straight_bond():
    straight = engine.price(g2(), engine.Bond(coupon=0.045, maturity=10)).value
    for right, kind, sign in ("call_from", "receiver", -1), ("put_from", "payer", 1):
        result = engine.price(g2(), engine.Bond(coupon=0.045, maturity=10, **{right: 1.2}))
        option = engine.price(g2(), bermudan(kind=kind, strike=0.045, expiry=2))
        assert result.value == pytest.approx(straight + sign * option.value)
        assert result.early_exercise.extra == pytest.approx(sign * option.early_exercise.extra)
        assert result.early_exercise.times.tolist() == list(range(2, 10))


def test_a_call_and_a_put_at_one_price_end_the_bond_on_their_first_date():
    result = engine.price(HULL_WHITE, CALLABLE.with_terms(put_from=2))
    short = engine.price(HULL_WHITE, engine.Bond(coupon=0.045, maturity=2))
    assert result.value == pytest.approx(short.value, abs=1e-8)
    early = result.early_exercise
    assert early.probabilities[0] == pytest.approx(1, abs=1e-6)
    assert min(early.by_holder[0], early.by_issuer[0]) > 0.2
    assert early.european_expiry is None


def test_a_callables_figures_are_of_its_own_price():
    bond = CALLABLE.with_terms(coupon=0.12, call_price=1.01)  # sure to be called in two years
    result = engine.price(HULL_WHITE, bond)
    found = figures(result)
    assert not {"Yield", "Duration", "Convexity"} & set(found)
    worst = np.exp(-found["Yield to worst"] * np.array([1, 2])) @ [0.12, 1.13]
    assert worst == pytest.approx(result.value)
    assert found["Yield to maturity"] > found["Yield to worst"] + 0.03
    assert found["Effective duration"] == pytest.approx(1.9, abs=0.02)
    assert figures(engine.price(HULL_WHITE, CALLABLE))["Effective convexity"] < 0


@pytest.mark.parametrize(
    ("model", "instrument"),
    [
        (engine.HullWhite(NEGATIVE, *STEPS), bermudan(kind="receiver", strike=0.002)),
        (g2(), bermudan(maturity=6, frequency=2, expiry=0)),
        (VASICEK, CALLABLE),
        (g2(), BOTH),
    ],
)
def test_longstaff_schwartz_agrees_with_the_grid(model, instrument):
    result = engine.price(model, instrument, paths=40_000)
    simulated, grid = result.monte_carlo, result.early_exercise
    assert not simulated.contradicts(result.value, 0.002 * abs(grid.european))
    assert simulated.stderr < 2e-4 * instrument.notional
    for side in "by_holder", "by_issuer":
        ours, theirs = (getattr(e, side).cumsum() for e in (simulated.early_exercise, grid))
        assert ours == pytest.approx(theirs, abs=0.03)


def test_a_model_without_a_grid_is_simulated_with_its_interval_and_its_bias():
    option = bermudan(maturity=6, strike=0.035)
    result, twin = engine.price(AS_CKLS, option), engine.price(VASICEK, option)
    assert result.closed_form is None
    assert not result.monte_carlo.contradicts(twin.value, 0)
    early = result.early_exercise
    assert early.european == pytest.approx(
        twin.early_exercise.european, abs=2 * early.european_margin
    )
    assert any("biased low" in note for note in result.notes)
    assert any("biased high" in n for n in engine.price(engine.CIR(), CALLABLE, paths=200).notes)


def test_simulated_sensitivities_are_those_of_the_grid():
    option = bermudan(maturity=4, strike=0.035)
    found = {each.parameter.name: each for each in sensitivities(AS_CKLS, option)}
    for exact in sensitivities(VASICEK, option):
        ours = found[exact.parameter.name]
        slack = 2 * ours.margin + 0.03 * abs(exact.derivative)
        assert ours.derivative == pytest.approx(exact.derivative, abs=slack)


def test_profiles_pass_through_the_price():
    option = bermudan(maturity=4)
    for profile, own in (by_strike, 0.04), (by_expiry, 1):
        found, result = profile(HULL_WHITE, option), engine.price(HULL_WHITE, option)
        assert found.values[found.points == own] == pytest.approx([result.value])
        assert found.quotes[found.points == own] == pytest.approx([result.normal_volatility])
    value, shifts = engine.price(HULL_WHITE, CALLABLE).value, by_shift(HULL_WHITE, CALLABLE)
    down, up = (engine.price(moved(HULL_WHITE, by), CALLABLE).value for by in (-1e-4, 1e-4))
    assert (shifts.values[5], shifts.quotes[5]) == pytest.approx((value, (up - down) / 2), rel=1e-3)
    maturities = by_maturity(HULL_WHITE, CALLABLE)
    assert maturities.points[0] == 3
    assert maturities.values[maturities.points == 10] == pytest.approx([value])
    with pytest.raises(engine.InputError, match="a simulation of its own"):
        by_shift(engine.CIR(), CALLABLE)


def test_a_bermudans_volatilities_are_its_best_europeans():
    result = engine.price(HULL_WHITE, bermudan())
    best = engine.price(HULL_WHITE, engine.Swaption(strike=0.04, expiry=3, maturity=10))
    assert result.early_exercise.european_expiry == 3
    assert result.normal_volatility == pytest.approx(best.normal_volatility)
    assert result.black_volatility == pytest.approx(best.black_volatility)
    assert "best European swaption, 3y into 7y" in result.notes[-1]


@pytest.mark.parametrize(
    ("make", "terms", "field", "said"),
    [
        (engine.Bond, {"call_from": 4.5}, "call_from", "Use 4 or less"),
        (engine.Bond, {"put_from": 7}, "put_from", "no coupon date"),
        (engine.Bond, {"call_from": -1}, "call_from", "from 0 to 100"),
        (engine.Bond, {"call_price": 1.02}, "call_from", "no call date"),
        (engine.Bond, {"call_from": 1, "call_price": 102}, "call_price", "par is 1"),
        (engine.Bond, {"call_from": 1, "put_from": 2, "put_price": 1.1}, "put_price", "at once"),
        (bermudan, {"expiry": 10}, "expiry", "before the maturity"),
        (bermudan, {"maturity": 60, "frequency": 12}, "frequency", "limit of 600"),
        (bermudan, {"exercise": "american"}, "exercise", "european, bermudan"),
    ],
)
def test_bad_terms_get_a_sentence_that_names_the_field(make, terms, field, said):
    with pytest.raises(engine.InputError, match=said) as caught:
        make(**terms)
    assert caught.value.argument == field


def test_prices_too_wild_for_the_grid_are_refused():
    with pytest.raises(engine.InputError, match="too wildly"):
        engine.price(engine.HullWhite(USUAL, -0.1, 0.02), bermudan(maturity=30))
