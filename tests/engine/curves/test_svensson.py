from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad

from engine.curves.svensson import SvenssonCurve
from engine.errors import InputError

CURVE = SvenssonCurve(0.04, -0.02, 0.03, -0.015, 1.5, 9.0)


def test_discount_factors_agree_with_quantlib():
    today = ql.Date(2, 1, 2020)
    parameters = ql.Array([0.04, -0.02, 0.03, -0.015, 1 / 1.5, 1 / 9.0])
    peer = ql.FittedBondDiscountCurve(
        today, ql.SvenssonFitting(), parameters, today + 20_000, ql.Actual365Fixed()
    )
    for tau in 0.1, 1.0, 7.0, 50.0:
        assert CURVE.discount(tau) == pytest.approx(peer.discount(tau), rel=1e-12)


@pytest.mark.parametrize("tau", [1e-9, 0.3, 40.0])
def test_a_yield_is_the_mean_forward_rate(tau):
    assert CURVE.yields(tau) == pytest.approx(quad(CURVE.forwards, 0, tau)[0] / tau, rel=1e-12)


def test_the_ends():
    assert CURVE.yields(0) == CURVE.forwards(0) == pytest.approx(0.02)
    assert CURVE.discount(0) == 1
    assert CURVE.yields(1e9) == pytest.approx(0.04)


@pytest.mark.parametrize("method", [CURVE.yields, CURVE.discount, CURVE.forwards])
def test_shapes_and_bad_maturities(method):
    assert type(method(2)) is float
    assert method([1, 2]).shape == (2,)
    assert method(np.ones((2, 3))).shape == (2, 3)
    for tau in -1, [1, np.nan], np.inf, "3M":
        with pytest.raises(InputError, match="years"):
            method(tau)


def test_curves_are_values():
    assert len({CURVE, replace(CURVE, notes=("A note.",)), replace(CURVE, beta0=0.05)}) == 2
    with pytest.raises(InputError, match="tau2 = 0"):
        replace(CURVE, tau2=0)
