import numpy as np
import pytest
from scipy.integrate import solve_ivp

import engine
from engine.models.shape import curve_shape
from engine.models.structure import (
    canonical_form,
    canonical_of,
    collapses,
    short_long_form,
    tenor_correlations,
)

TAU = np.array([0.25, 1.0, 5.0, 20.0])


def integrated_yields(constant, reversion, covariance, offset, weights, state):
    """The bond ODEs of any Gaussian model, by Runge–Kutta."""

    def slope(_, y):
        b = y[:2]
        return [*(weights - reversion.T @ b), offset + constant @ b - b @ covariance @ b / 2]

    y = solve_ivp(slope, (0, TAU[-1]), [0, 0, 0], t_eval=TAU, rtol=1e-11, atol=1e-13).y
    return (y[2] + state @ y[:2]) / TAU


@pytest.mark.parametrize(
    "b", [[[0.7, 0.2], [0.1, 0.3]], [[0.4, 1.0], [0.0, 0.4]], [[0.4, 0.0], [0.0, 0.4]]]
)
def test_a_general_model_and_its_canonical_form_have_the_same_yields(b):
    a, sigma, weights, x = np.array([[0.01, 0.004], [0.01, 0.02], [1.0, 0.6], [0.02, -0.01]])
    covariance = np.outer(sigma, sigma) * [[1, -0.4], [-0.4, 1]]
    expected = integrated_yields(a, np.array(b), covariance, 0.005, weights, x)
    canonical = canonical_form(a, b, sigma, -0.4, 0.005, weights, x)
    np.testing.assert_allclose(canonical.yields(TAU), expected, atol=1e-9)


@pytest.mark.parametrize(
    "model", [engine.TwoFactorVasicek(rho=-0.7, lam1=-0.2), engine.Convergence(rho=0.5, lam_e=1)]
)
def test_declared_models_keep_their_yields_in_canonical_form(model):
    np.testing.assert_allclose(canonical_of(model).yields(TAU), model.yields(TAU), atol=1e-13)


@pytest.mark.parametrize(
    ("b", "cause"),
    [([[0.1, 1], [-1, 0.1]], "complex"), ([[0.5, 0], [0, -0.1]], "zero or negative")],
)
def test_forms_that_do_not_exist_say_why(b, cause):
    with pytest.raises(engine.InputError, match=cause):
        canonical_form([0, 0], b, [0.01, 0.01], 0, 0, [1, 1], [0, 0])


def test_the_short_and_long_form_is_the_same_model():
    model = engine.CanonicalTwoFactor()
    form = short_long_form(model, 5.0)
    assert form.today == pytest.approx([model.yields(0), model.yields(5)])
    rho = form.correlation
    covariance = np.outer(form.volatilities, form.volatilities) * [[1, rho], [rho, 1]]
    again = integrated_yields(
        form.constant, form.reversion, covariance, 0, np.array([1.0, 0]), form.today
    )
    np.testing.assert_allclose(again, model.yields(TAU), atol=1e-9)
    assert tenor_correlations(model, np.array([0.0, 5.0]))[0, 1] == pytest.approx(rho, abs=1e-7)


@pytest.mark.parametrize("values", [{"delta2": 0.0}, {"lambda21": 0.8 * 0.008 / 0.012}])
def test_the_collapse_to_one_factor(values):
    model = engine.CanonicalTwoFactor(**values)
    assert collapses(model)
    assert not collapses(engine.CanonicalTwoFactor())
    np.testing.assert_allclose(tenor_correlations(model, TAU), 1, atol=1e-8)
    with pytest.raises(engine.InputError, match="collapses to one factor"):
        short_long_form(model, 10)


def test_vasicek_shapes_change_at_the_known_thresholds():
    model = engine.Vasicek(kappa=0.5, theta=0.05, sigma=0.05)
    convexity = (0.05 / 0.5) ** 2
    normal_below, inverse_above = 0.05 - 0.75 * convexity, 0.05
    starts = normal_below - 1e-4, normal_below + 1e-3, inverse_above - 1e-3, inverse_above + 1e-4
    shapes = [curve_shape(model.with_values(r0=r), 100) for r in starts]
    assert shapes == ["normal", "humped", "humped", "inverse"]
    assert curve_shape(engine.Vasicek(theta=0.03, sigma=0, r0=0.03)) == "flat"


def test_two_factors_give_dips_and_words():
    assert (
        curve_shape(engine.Convergence(**engine.Convergence.presets["Chattová, table 4.1, ρ = 0"]))
        == "dipped"
    )
    model = engine.TwoFactorVasicek()
    wavy = engine.Shifted(
        model,
        engine.fit_svensson(
            [0.1, 0.5, 1, 2, 4, 7, 10, 20], [0.02, 0.03, 0.032, 0.027, 0.02, 0.021, 0.025, 0.032]
        ),
    )
    assert curve_shape(wavy, 20) == "HD"


def reduced(**changes):
    general = {"a": [0, 0], "b": np.eye(2), "sigma": [0.01, 0.01], "nu": 0, "epsilon0": 0}
    return canonical_form(**general | changes, epsilon=[1, 1], x=[0, 0])


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda: curve_shape(engine.Vasicek(), float("nan")), "longest"),
        (lambda: curve_shape(engine.Vasicek(), 0), "longest"),
        (lambda: curve_shape(engine.Vasicek), "model"),
        (lambda: curve_shape(engine.Vasicek(sigma=1e200)), "tau"),
        (lambda: short_long_form(engine.Shifted(engine.Convergence(), engine.CIR()), 5), "model"),
        (lambda: short_long_form(engine.Convergence(), "long"), "maturity"),
        (lambda: short_long_form(engine.TwoFactorVasicek(kappa1=-5), 300), "tau"),
        (lambda: reduced(nu=1 - 1e-16), "nu"),
        (lambda: reduced(nu=1.5), "nu"),
        (lambda: reduced(sigma=[0, 0.01]), "nu"),
        (lambda: reduced(epsilon0=None), "epsilon0"),
        (lambda: reduced(b=[[1, 2], [3]]), "b"),
    ],
)
def test_bad_input_is_named(call, argument):
    with pytest.raises(engine.InputError) as caught:
        call()
    assert caught.value.argument == argument


def test_a_shape_within_the_first_day_keeps_its_direction():
    assert curve_shape(engine.Vasicek(kappa=1000, theta=0.01), 1e-3) == "inverse"


@pytest.mark.parametrize("Model", [engine.Vasicek, engine.CIR])
def test_each_lesson_shows_what_it_is_named_for(Model):
    normal, inverted, humped, fast, slow = (Model(**each) for each in Model.lessons.values())
    assert [curve_shape(each) for each in (normal, inverted, humped)] == [
        "normal",
        "inverse",
        "humped",
    ]
    yields = humped.yields(np.linspace(0, 30, 61))
    assert yields.max() - max(yields[[0, -1]]) > 0.0015
    assert fast.half_life() < 0.5 < 5 < slow.half_life()


@pytest.mark.parametrize("Model", [engine.Vasicek, engine.CIR, engine.Convergence, engine.AFNS])
def test_the_long_run_rate_is_where_the_mean_settles(Model):
    model = Model()
    far = model.law(30 * model.half_life()).mean()
    assert model.dynamics.long_run_rate("real") == pytest.approx(far, abs=1e-8)
    assert engine.Vasicek(kappa=0).dynamics.long_run_rate("real") is None


def test_a_loading_that_is_only_rounding_is_zero():
    # The slow euro factor moves the domestic rate only through its drift.
    for c in np.linspace(0.01, 0.3, 20):
        assert canonical_of(engine.Convergence(c=c, rho=0.0)).delta1 == 0
