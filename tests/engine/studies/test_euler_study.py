"""Euler's errors, against closed forms, plain simulation and the scheme's weak order."""

import numpy as np
import pytest

import engine
from engine.models.registry import MODELS
from engine.studies import EulerStudy

CURVE = engine.Vasicek(1.0, 0.06, 0.0, 0, 0.02)


def test_vasiceks_errors_are_the_closed_forms():
    table = EulerStudy(engine.Vasicek(0.5, 0.04, 0.01, 0, 0.03), horizon=2, steps=12).run().table
    steps = np.array([1, 2, 4, 8, 12])
    keep = 1 - 0.5 * 2 / steps
    variance = 0.01**2 * 2 / steps * (1 - keep ** (2 * steps)) / (1 - keep**2)
    assert table.loc["mean"].index.tolist() == steps.tolist()
    assert table.loc["mean", "error"].to_numpy() == pytest.approx(0.01 * (np.exp(-1) - keep**steps))
    assert table.loc["deviation", "euler"].to_numpy() == pytest.approx(np.sqrt(variance))
    assert not table["stderr"].any()


@pytest.mark.parametrize(
    "model", [engine.Vasicek(lam=-0.4), engine.Convergence(rho=0.5), engine.CIR(lam=-1)], ids=repr
)
def test_eulers_weak_order_is_one(model):
    orders = EulerStudy(model, steps=64, paths=20_000).run().orders
    assert orders == pytest.approx({"mean": 1, "deviation": 1, "bond": 1}, abs=0.2)


@pytest.mark.parametrize(
    "model",
    [
        engine.TwoFactorVasicek(lam1=-0.5, rho=-0.6),
        engine.CIR(sigma=0.3, lam=-0.5),
        engine.Shifted(engine.FongVasicek(rho=0.5), CURVE),
        engine.Shifted(engine.CanonicalTwoFactor(), CURVE),
    ],
    ids=lambda model: model.name,
)
def test_eulers_values_are_those_of_plain_euler_paths(model):
    found = EulerStudy(model, horizon=2, steps=4).run().table.xs(4, level="steps")
    real, priced = (
        engine.simulate(model, 2, 4, 200_000, 9, "euler", measure)
        for measure in ("real", "risk-neutral")
    )
    last = real.rates[:, -1]
    unshifted = (priced.rates - model.shift(priced.times))[:, :-1]
    draws = {
        "mean": last,
        "deviation": ((last - last.mean()) ** 2 / last.std() + last.std()) / 2,
        "bond": np.exp(-0.5 * unshifted.sum(axis=1) - model.shift_integral(np.array([2.0]))),
    }
    for name, values in draws.items():
        noise = np.hypot(values.std() / np.sqrt(len(values)), found["stderr"][name])
        assert found["euler"][name] == pytest.approx(values.mean(), abs=4 * noise)


def test_the_monte_carlo_error_is_the_spread_between_seeds():
    model = engine.CIR(sigma=0.2, lam=-0.5)
    tables = [EulerStudy(model, steps=8, paths=2000, seed=s).run().table for s in range(40)]
    errors, claimed = (np.array([t[c].xs(8, level=1) for t in tables]) for c in ("error", "stderr"))
    assert errors.std(axis=0, ddof=1) == pytest.approx(claimed.mean(axis=0), rel=0.35)


def test_simulated_true_values_agree_with_the_model_that_has_formulas():
    exact = engine.ConvergenceCIR()
    numerical = engine.ConvergenceCKLS(**exact.values(), gamma_d=0.5, gamma_e=0.5)
    ours, theirs = (
        EulerStudy(m, horizon=2, steps=2, paths=10_000).run() for m in (numerical, exact)
    )
    assert sum("No formula gives" in note for note in ours.notes) == 2
    gaps = (ours.table["exact"] - theirs.table["exact"]).abs()
    assert (gaps <= 4 * ours.table["stderr"] + 1e-12).all()


@pytest.mark.parametrize("Model", MODELS.values(), ids=list(MODELS))
def test_every_models_error_falls_with_the_step(Model):
    table = EulerStudy(Model(), steps=32, paths=2000).run().table
    sizes = table["error"].abs().groupby("steps").sum()
    assert sizes[32] < sizes[2] / 3


def test_a_scheme_that_is_exact_shows_no_order():
    result = EulerStudy(engine.Vasicek(kappa=0)).run()
    assert not result.table["resolved"][["mean", "deviation"]].any()
    assert set(result.orders) == {"bond"}


def test_an_unstable_scheme_is_said_to_be():
    result = EulerStudy(engine.Vasicek(kappa=200, sigma=0.5), horizon=50, steps=512).run()
    assert result.orders == {}
    assert "unstable at steps of 0.01 years" in result.notes[0]
    assert "grew past any number" in result.notes[1]


def test_too_many_paths_are_refused_with_the_limit():
    with pytest.raises(engine.InputError, match="at most 1,562,500 paths") as raised:
        EulerStudy(engine.CIR(), paths=10**7)
    assert raised.value.argument == "paths"
