"""A shifted model's notes are true of the shifted rate."""

import pytest

import engine
from engine.models.registry import MODELS

FLAT = engine.fit_svensson([1, 5, 10], [0.005] * 3)


def said(model):
    return " ".join(model.notes())


@pytest.mark.parametrize("Model", MODELS.values())
def test_no_note_of_the_base_is_passed_on_where_the_shift_undoes_it(Model):
    model = engine.Shifted(Model(), FLAT)
    assert model.long_yield() == pytest.approx(0.005)
    for claim in ("never reaches zero", "not go below", "no long yield"):
        assert claim not in said(model)


@pytest.mark.parametrize("base", [engine.CIR(), engine.CIR(sigma=0.3), engine.Dothan()])
def test_a_positive_model_on_a_low_curve_can_go_negative_and_says_so(base):
    model = engine.Shifted(base, FLAT)
    assert model.law(5).cdf(0) > 0.3
    assert "can be negative" in said(model)
    floor = float(model.conditions()["Floor of the rate"].replace("−", "-").rstrip("%")) / 100
    assert all(model.law(t).cdf(floor - 1e-4) == 0 for t in (1, 5, 30))


def test_a_curve_above_the_model_raises_the_floor():
    base = engine.CIR()
    model = engine.Shifted(base, engine.fit_svensson([1, 5, 10], [0.1] * 3))
    assert model.law(5).cdf(0.05) == 0
    assert "negative" not in said(model)
    assert engine.Shifted(base, base).conditions()["Floor of the rate"] == "0.00%"


def test_ho_lee_has_the_curves_long_yield_and_no_floor():
    model = engine.Shifted(engine.Vasicek(kappa=0), FLAT)
    assert "no mean reversion" in said(model)
    assert "long yield" not in said(model)
    assert model.conditions() == {}
