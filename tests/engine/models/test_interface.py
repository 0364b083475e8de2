"""What holds for every model."""

import re

import numpy as np
import pandas as pd
import pytest

import engine
from engine.models.registry import MODELS
from tests.engine.models.drawing import slider_positions

every_model = pytest.mark.parametrize("model_class", MODELS.values(), ids=list(MODELS))
DATES = np.timedelta64(365, "D"), pd.to_timedelta([365], "D"), pd.to_datetime(["2030-01-01"])
TAU = np.array([0.1, 1.0, 4.0, 10.0])


@every_model
def test_forwards_are_the_slope_of_the_log_price(model_class):
    model, h = model_class(), 1e-4
    slope = np.log(model.discount(TAU - h) / model.discount(TAU + h)) / (2 * h)
    np.testing.assert_allclose(model.forwards(TAU), slope, atol=1e-8)


@every_model
def test_shapes_and_the_short_end(model_class):
    model = model_class()
    short = engine.simulate(model, paths=1, steps=1).rates[0, 0]
    assert isinstance(model.yields(1), float)
    assert model.yields(TAU.reshape(2, 2)).shape == (2, 2)
    assert model.discount([]).shape == (0,)
    assert model.discount(0) == pytest.approx(1, abs=1e-14)
    assert [model.yields(0), model.forwards(0), model.law(0).mean()] == pytest.approx([short] * 3)
    assert model.yields(1e-7) == pytest.approx(short, abs=1e-7)


@every_model
def test_the_long_yield_is_the_limit_of_the_yields(model_class):
    model = model_class()
    if (limit := model.long_yield()) is None:
        assert model.yields(1e4) < 50 * model.yields(1e3) < 0
    else:
        assert model.yields(1e4) == pytest.approx(limit, abs=3e-4)


@every_model
def test_a_law_agrees_with_itself(model_class):
    law = model_class().law(1.5)
    levels = np.array([0.01, 0.3, 0.5, 0.99])
    np.testing.assert_allclose(law.cdf(law.ppf(levels)), levels, atol=1e-9)
    x = np.linspace(*law.ppf([1e-9, 1 - 1e-9]), 20_001)
    density = law.pdf(x)
    assert np.trapezoid(density, x) == pytest.approx(1, abs=1e-5)
    assert np.trapezoid(x * density, x) == pytest.approx(law.mean(), abs=0.01 * law.std())
    assert np.trapezoid((x - law.mean()) ** 2 * density, x) == pytest.approx(law.var(), rel=0.05)
    assert np.ndim(law.pdf(0.03)) == 0


@every_model
def test_no_slider_position_gives_a_nan(model_class):
    for model in slider_positions(model_class, 25):
        assert np.isfinite(model.yields([0, 0.01, 1, 10, 30])).all(), model
        law = model.law(5.0)
        quantiles = law.ppf([0.001, 0.5, 0.999])
        assert np.isfinite([*quantiles, *law.cdf(quantiles)]).all(), model
        assert np.isfinite(engine.simulate(model, 5, 125, 20, seed=1).rates).all(), model


@every_model
def test_defaults_and_presets_are_valid(model_class):
    for p in model_class.parameters():
        assert p.slider[0] <= p.default <= p.slider[1]
        assert all(end in p.domain for end in p.slider)
    for values in model_class.presets.values():
        assert model_class(**values).values().items() >= values.items()


@pytest.mark.parametrize(
    ("model_class", "values", "sentence"),
    [
        (engine.CIR, {"r0": -0.01}, "r0 = -0.01 .* 0 or greater, as the model takes its square"),
        (engine.Convergence, {"rho": 1.2}, "rho = 1.2 .* between −1 and 1"),
        (engine.Vasicek, {"sigma": -1}, "sigma = -1 .* 0 or greater"),
        (engine.Vasicek, {"kappa": float("nan")}, "kappa = nan .* a finite number"),
        (engine.Vasicek, {"kappa": 10**400}, "kappa = inf .* a finite number"),
        (engine.Vasicek, {"theta": "4%"}, "theta = '4%' .* a number"),
        (engine.Dothan, {"r0": 0}, "r0 = 0 .* greater than 0"),
        (engine.CKLS, {"r0": -0.01, "gamma": 0.5}, "r0 = -0.01 .* Only γ = 0 allows"),
        (engine.ConvergenceCKLS, {"r_e": -0.01}, "r_e = -0.01 .* 0 or greater"),
    ],
)
def test_a_bad_parameter_is_named_with_its_value_and_rule(model_class, values, sentence):
    with pytest.raises(engine.InputError, match=sentence) as caught:
        model_class(**values)
    assert caught.value.argument == next(iter(values))


@pytest.mark.parametrize(
    "tau", [-1, [1, float("nan")], float("inf"), "ten", pytest.param(10**400, id="huge"), *DATES]
)
def test_a_bad_maturity_is_refused(tau):
    with pytest.raises(engine.InputError, match="tau"):
        engine.Vasicek().yields(tau)


def test_an_infinite_price_is_said_and_not_returned():
    model = engine.FongVasicek(kappa1=0.02, kappa2=0.1, v=0.3)
    assert np.isfinite(model.yields(1))
    assert model.long_yield() is None
    assert any(re.search(r"infinite from about [3-6]", note) for note in model.notes())
    with pytest.raises(engine.InputError, match="no finite bond price at 30 years"):
        model.yields([1, 30])


def test_an_explosive_model_has_no_long_yield():
    model = engine.Vasicek(kappa=-0.05)
    assert (model.long_yield(), model.half_life()) == (None, None)
    assert "no mean reversion" in model.notes()[0]


@pytest.mark.parametrize(("sigma", "word"), [(0.19, "holds"), (0.21, "broken")])
def test_feller_condition(sigma, word):
    model = engine.CIR(kappa=0.5, theta=0.04, sigma=sigma)
    assert model.conditions() == {"Feller condition": word}
    assert word in model.notes()[0]


@pytest.mark.parametrize(
    "call",
    [
        lambda: engine.CIR(sigma=1e200).yields(1),
        lambda: engine.CIR(sigma=1e-200).law(1),
        lambda: engine.Dothan(sigma=1e-200).long_yield(),
        lambda: engine.simulate(engine.CIR(sigma=1e-200)),
        lambda: engine.price(engine.CIR(sigma=1e-200), engine.Cap()),
    ],
)
def test_parameters_past_the_range_of_floats_are_refused(call):
    with pytest.raises(engine.InputError, match="too large or too near zero"):
        call()


def test_a_rate_off_the_pde_grid_is_not_priced_as_if_on_its_edge():
    values = {"theta": 24, "sigma": 0.2, "r0": 20}
    model = engine.CKLS(**values, gamma=0.5)
    assert model.yields(1) == pytest.approx(engine.CIR(**values).yields(1))
    with pytest.raises(engine.InputError, match="Give rates as decimals"):
        engine.price(model.with_values(r0=50), engine.Bond(maturity=0.1))
