"""Bonds and swaps against a move of the curve and against their maturity."""

import numpy as np
import pytest

import engine
from engine.pricing.profiles import by_maturity, by_shift

MODEL = engine.Vasicek(kappa=0.3, theta=0.04, sigma=0.01, r0=-0.005)


@pytest.mark.parametrize("fixed", [engine.Bond(coupon=0.05, notional=100), engine.Swap(rate=0.02)])
def test_a_parallel_move_is_that_of_the_level_and_the_short_rate_together(fixed):
    def moved(by):
        return engine.price(
            MODEL.with_values(theta=MODEL.theta + by, r0=MODEL.r0 + by), fixed
        ).value

    profile = by_shift(MODEL, fixed)
    assert profile.values == pytest.approx([moved(by) for by in profile.points], abs=1e-12)
    slopes = [moved(by + 5e-5) - moved(by - 5e-5) for by in profile.points]
    assert profile.quotes == pytest.approx(slopes, rel=1e-6)


def test_zero_coupon_bonds_trace_the_yield_curve():
    profile = by_maturity(MODEL, engine.Bond(maturity=7.3))
    assert 7.3 in profile.points
    assert profile.values == pytest.approx(MODEL.discount(profile.points))
    assert profile.quotes == pytest.approx(MODEL.yields(profile.points))


def test_coupon_bonds_share_their_accrued_interest():
    profile = by_maturity(MODEL, engine.Bond(maturity=7.3, coupon=0.05))
    assert profile.points == pytest.approx(0.3 + np.arange(11.0)[[0, 1, 2, 3, 4, 5, 6, 7, 8, 10]])
    assert (np.diff(profile.values) > 0).all()


def test_a_swap_keeps_its_rate_and_begins_after_its_start():
    profile = by_maturity(MODEL, engine.Swap(start=2))
    assert profile.points.min() == 3
    assert (np.sign(profile.values.round(12)) == np.sign(profile.points - 5)).all()


def test_an_option_is_refused():
    with pytest.raises(engine.InputError, match="not fixed"):
        by_maturity(MODEL, engine.Cap())
