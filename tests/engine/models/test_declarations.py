"""What a user declares is either served rightly or refused in a sentence.

tests/engine/test_every_model.py checks the same declarations against their own paths.
"""

import doctest
import inspect
from dataclasses import dataclass, replace

import numpy as np
import pytest

import engine
from engine import modelling as m
from engine.modelling import Dynamics, Factor
from engine.models.base import DeclaredModel, Model
from engine.models.convergence import Converging
from engine.models.laws.base import Law
from engine.models.structure import canonical_of, collapses
from engine.simulation.joint import joint_density
from tests.engine.models.own_models import OWN_MODELS, declared

TAU = np.array([0.1, 1, 5, 30])
LEVELS = [0.01, 0.3, 0.9]
ROOT = Factor(0.02, (0.5,), 0.1, power=0.5)
FIRST, SECOND = Factor(0.02, (0.5, 0), 0.1, power=0.5), Factor(0.02, (0, 0.5), 0.1, power=0.5)
FREE = Factor(0.0, (0, 1.0), 0.01)
THREE = tuple(Factor(0.0, tuple(row), 0.01) for row in np.eye(3))


@pytest.mark.parametrize("key", OWN_MODELS)
def test_forwards_are_the_slope_of_the_log_price(key):
    model = OWN_MODELS[key]
    slopes = np.log(model.discount(TAU - 1e-4) / model.discount(TAU + 1e-4)) / 2e-4
    np.testing.assert_allclose(model.forwards(TAU), slopes, atol=1e-8)
    assert model.long_yield() in (None, pytest.approx(model.yields(1e4), abs=1e-4))


@pytest.mark.parametrize(("base", "within"), [(m.RiccatiModel, 1e-14), (m.PdeModel, 1e-7)])
def test_a_weight_and_an_offset_give_a_displaced_cir(base, within):
    model = declared(base, (0.03,), replace(ROOT, weight=4, premium=-0.1), offset=-0.02)
    same = engine.CIR(kappa=0.5, theta=0.16, sigma=0.2, lam=-0.5, r0=0.12)
    np.testing.assert_allclose(model.yields(TAU), same.yields(TAU) - 0.02, atol=within, rtol=0)
    law, known = model.law(2), same.law(2)
    points = known.ppf(LEVELS)
    assert [law.mean(), law.var()] == pytest.approx([known.mean() - 0.02, known.var()], rel=2e-3)
    np.testing.assert_allclose(law.ppf(LEVELS), points - 0.02, atol=0.01 * known.std())
    np.testing.assert_allclose(law.pdf(points - 0.02), known.pdf(points), rtol=0.01)


def test_the_riccati_core_agrees_with_the_gaussian_one():
    gaussian = OWN_MODELS["three gaussian factors that oscillate"]
    options = {"correlations": gaussian.dynamics.correlations, "offset": gaussian.dynamics.offset}
    model = declared(m.RiccatiModel, gaussian.state, *gaussian.dynamics.factors, **options)
    np.testing.assert_allclose(model.yields(TAU), gaussian.yields(TAU), atol=1e-9)
    np.testing.assert_allclose(model.law(2).ppf(LEVELS), gaussian.law(2).ppf(LEVELS), atol=1e-5)
    assert model.long_yield() == pytest.approx(gaussian.long_yield())


@pytest.mark.parametrize("growth", [0.0, 0.1])
def test_the_default_law_needs_no_mean_reversion(growth):
    law = declared(m.PdeModel, (0.03,), Factor(0.0, (-growth,), 0.3, power=1.0)).law(2)
    known = engine.Dothan(a=growth, sigma=0.3, r0=0.03).law(2)
    np.testing.assert_allclose(law.ppf(LEVELS), known.ppf(LEVELS), atol=0.01 * known.std())


def test_speeds_are_eigenvalues():
    pulling = Factor(0.0, (0.5, -0.7), 0.01), Factor(0.0, (-0.7, 0.5), 0.01)
    model = declared(m.GaussianModel, (0.0, 0.0), *pulling)
    assert model.dynamics.speeds("real") == pytest.approx([-0.2, 1.2])
    assert (model.half_life(), model.long_yield()) == (None, None)


def test_a_pull_under_pricing_alone_leaves_no_exact_scheme():
    pulled = replace(FREE, risk_neutral=(0.0, (-0.3, 1.0)))
    assert declared(m.RiccatiModel, (0.03, 0.0), FIRST, FREE).has_exact_scheme
    assert not declared(m.RiccatiModel, (0.03, 0.0), FIRST, pulled).has_exact_scheme


@pytest.mark.parametrize(
    ("base", "factors", "options", "sentence"),
    [
        (m.GaussianModel, [ROOT], {}, "not Gaussian"),
        (m.GaussianModel, [replace(ROOT, power=0, premium_power=2)], {}, "not Gaussian"),
        (m.GaussianModel, [FREE], {}, "Factor 1 needs .* each factor, 1 in all"),
        (m.GaussianModel, [Factor(0.0, 0.5, 0.01)], {}, "as a tuple"),
        (m.GaussianModel, [Factor(0, (1,), 1, 0.1, risk_neutral=(0, (1,)))], {}, "not both"),
        (m.GaussianModel, THREE, {"rho": -0.6}, "not positive semi-definite"),
        (m.GaussianModel, THREE, {"rho": 0.9, "correlations": {(1, 3): 0}}, "semi-definite"),
        (m.GaussianModel, THREE, {"correlations": {(0, 1): 0.5}}, "from 1 to 3"),
        (m.GaussianModel, THREE, {"correlations": {(1, 2): 0.5, (2, 1): 0}}, "once"),
        (m.RiccatiModel, [replace(ROOT, power=1)], {}, "powers of 0 or 0.5"),
        (m.RiccatiModel, [replace(ROOT, driver=0)], {}, "count from 1"),
        (m.RiccatiModel, [FIRST, SECOND], {"rho": 0.3}, "no correlation"),
        (m.RiccatiModel, [FIRST, FREE], {"correlations": {(1, 2): 0.3}}, "no correlation"),
        (m.RiccatiModel, [replace(FIRST, driver=2), FREE], {}, "at or above zero"),
        (m.RiccatiModel, [replace(FIRST, reversion=(1, -1)), FREE], {}, "at or above zero"),
        (m.RiccatiModel, [replace(FIRST, reversion=(1, 1)), SECOND], {}, "at or above zero"),
        (m.RiccatiModel, [replace(ROOT, premium=0.03, premium_power=0)], {}, "both measures"),
        (m.PdeModel, [FIRST, SECOND], {}, "one factor"),
        (m.PdeModel, [replace(ROOT, power=0)], {}, "a power and a weight above 0"),
        (m.PdeModel, [replace(ROOT, weight=-1)], {}, "a power and a weight above 0"),
        (m.PdeModel, [replace(ROOT, constant=-0.01)], {}, "at or above zero"),
    ],
)
def test_a_declaration_outside_a_core_is_refused(base, factors, options, sentence):
    model = declared(base, [0.03] * len(factors), *factors, **options)
    for use in (model.yields, model.forwards, model.law, lambda t: engine.simulate(model, t)):
        with pytest.raises(engine.InputError, match=sentence):
            use(1.0)


@pytest.mark.parametrize(
    ("state", "sentence"), [((0.03, 0.01), "it has 2 for 1"), ((-0.01,), "x1 at 0 or greater")]
)
def test_the_state_must_suit_the_factors(state, sentence):
    with pytest.raises(engine.InputError, match=sentence):
        declared(m.RiccatiModel, state, ROOT).yields(1)


def test_slips_in_the_class_are_named():
    def model(decorate=True, **body):
        fields = {"r0": m.state(0.03, "r₀")} | body.pop("fields", {})
        body |= fields | {"__annotations__": dict.fromkeys(fields, float)}
        body["declare"] = lambda _: Dynamics((ROOT,), offset=0.01)
        plain = type("Own", (m.RiccatiModel,), body)
        return (dataclass(frozen=True)(plain) if decorate else plain)()

    assert model().yields(0) == pytest.approx(0.04)
    for slip, sentence in [
        ({"decorate": False}, "needs @dataclass"),
        ({"fields": {"kappa": 0.5}}, "kappa must be declared by a kind"),
        ({"fields": {"shift": m.offset(0.0, "c")}}, "shift .* do not use already"),
        ({"observed": ("r",)}, "first state fields"),
        ({"observed": ("r0",)}, "not simply its first factor"),
    ]:
        with pytest.raises(engine.InputError, match=sentence):
            model(**slip).yields(1)
    with pytest.raises(engine.InputError, match="cannot change the SDE of Dothan"):
        type("Own", (engine.Dothan,), {"declare": lambda _: Dynamics((ROOT,))})


def test_help_gives_each_field_with_its_unit_and_domain():
    assert "σ, the volatility (decimal/√year); 0 or greater." in inspect.getdoc(engine.Vasicek)
    assert "x1 : float, default 2.0" in inspect.getdoc(type(OWN_MODELS["a growing power factor"]))


@pytest.mark.parametrize("owner", [Model, DeclaredModel, Converging, Law])
def test_the_examples_of_methods_run(owner):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(owner, globs={}):
        runner.run(example)
    assert runner.tries > runner.failures == 0


def test_two_factor_tools_with_three_factors():
    model = engine.AFNS()
    for form in (canonical_of, lambda three: engine.short_long_form(three, 10)):
        with pytest.raises(engine.InputError, match="needs a two-factor Gaussian"):
            form(model)
    assert not collapses(model.with_values(sigma1=0))
    assert collapses(model.with_values(sigma1=0, sigma2=0))
    model = OWN_MODELS["three gaussian factors that oscillate"]
    run = engine.simulate(model, 1, 1, 10_000, seed=1)
    correlations = np.corrcoef(run.factors[:, :, -1])
    assert joint_density(model, run).correlation == pytest.approx(correlations[0, 1], abs=0.04)
    chosen = joint_density(model, run, (3, 1))
    assert chosen.correlation == pytest.approx(correlations[2, 0], abs=0.04)
    with pytest.raises(engine.InputError, match="two different factors"):
        joint_density(model, run, (0, 1))
