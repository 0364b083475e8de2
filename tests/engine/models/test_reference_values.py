"""Against numbers computed by other methods (see `computed_by` in the file) and the papers."""

import json
from pathlib import Path

import numpy as np
import pytest
import QuantLib as ql

import engine

CASES = json.loads(Path(__file__).with_name("reference_values.json").read_text())


def cases(key):
    return pytest.mark.parametrize("case", CASES[key], ids=lambda case: case["model"])


def build(case):
    return getattr(engine, case["model"])(**case["params"])


@cases("yields")
def test_yields(case):
    assert build(case).yields(case["tau"]) == pytest.approx(case["yields"], abs=case["abs_tol"])


@cases("logpdf")
def test_log_density(case):
    found = build(case).law(case["t"]).logpdf(case["x"])
    assert found == pytest.approx(case["logpdf"], rel=case["rel_tol"])


@cases("moments")
def test_moments(case):
    law = build(case).law(case["t"])
    expected = pytest.approx([case["mean"], case["var"]], rel=case["rel_tol"], abs=0)
    assert [law.mean(), law.var()] == expected


@pytest.mark.parametrize(
    ("rho", "printed"),
    [
        ("0.5", "4.818826 4.677121 4.566897 4.368465 4.292115 4.281101 4.470232 5.237746 6.086080"),
        ("0", "4.818832 4.677157 4.567000 4.368962 4.293204 4.282873 4.474836 5.249230 6.104659"),
    ],
)
def test_every_printed_digit_of_chattova_table_4_1(rho, printed):
    model = engine.Convergence(**engine.Convergence.presets[f"Chattová, table 4.1, ρ = {rho}"])
    yields = model.yields([1 / 12, 2 / 12, 0.25, 0.5, 0.75, 1, 2, 5, 10])
    assert " ".join(f"{100 * y:.6f}" for y in yields) == printed


def test_chattova_chance_of_a_negative_rate():
    law = engine.Vasicek(kappa=1.521, theta=0.0141, sigma=0.0026, r0=0.007).law(1)
    assert law.cdf(0) == pytest.approx(3.1671e-18, rel=1e-4, abs=0)


def test_prices_match_quantlib_whose_price_of_risk_has_the_other_sign():
    tau = [0.5, 5.0, 20.0]
    theirs = ql.Vasicek(0.03, 0.3, 0.05, 0.02, 0.25)
    ours = engine.Vasicek(0.3, 0.05, 0.02, -0.25, 0.03)
    expected = [theirs.discountBond(0, t, 0.03) for t in tau]
    np.testing.assert_allclose(ours.discount(tau), expected, rtol=1e-13)
