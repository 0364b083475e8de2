import numpy as np
import pandas as pd
import pytest

from engine.data.panel import RatePanel
from engine.errors import InputError
from engine.statistics.principal_components import principal_components

LEVEL, SLOPE = np.full(4, 0.5), np.array([-3, -1, 1, 3]) / np.sqrt(20)


def panel(rates):
    tenors = np.arange(1.0, rates.shape[1] + 1)
    return RatePanel(pd.DataFrame(rates, columns=[f"{tau:g}Y" for tau in tenors]), tenors)


def two_factors(slope_size, dates=4000):
    shocks = np.random.default_rng(0).normal(0, 1e-4, (dates, 2))
    return 0.03 + (shocks @ [LEVEL, slope_size * SLOPE]).cumsum(axis=0)


def test_a_full_panel_agrees_with_the_singular_value_decomposition():
    rates = np.random.default_rng(0).normal(size=(50, 4))
    changes = np.diff(rates, axis=0)
    _, singular, vectors = np.linalg.svd(changes - changes.mean(axis=0))
    found = principal_components(panel(rates))
    assert found.shares == pytest.approx(singular**2 / (singular**2).sum())
    assert np.abs(vectors @ found.loadings.to_numpy()) == pytest.approx(np.eye(4), abs=1e-10)
    assert (found.observations, found.notes) == (49, ())


def test_level_and_slope_are_found_through_holes():
    rates = np.c_[two_factors(0.5), np.full(4000, np.nan)]
    rates[-30:, 4] = 0.04
    rates[np.random.default_rng(1).random(rates.shape) < 0.05] = np.nan
    found = principal_components(panel(rates))
    assert found.shares == pytest.approx([0.8, 0.2, 0, 0], abs=0.025)
    assert found.loadings[["PC1", "PC2"]].to_numpy() == pytest.approx(np.c_[LEVEL, SLOPE], abs=0.04)
    assert found.tenors.tolist() == [1, 2, 3, 4]
    assert "it takes 2" in found.verdict
    assert "5Y" in found.notes[0]
    assert "missing" in found.notes[1]


def test_one_factor_may_do():
    assert "may do" in principal_components(panel(two_factors(0.1))).verdict


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        (two_factors(1)[:, :1], "two tenors"),
        (two_factors(1, dates=8), "at least 10"),
        (np.empty((0, 3)), "at least 10"),
        (np.kron(np.array([[1, np.nan], [np.nan, 1]]), two_factors(1, dates=30)), "same dates"),
        (np.full((40, 3), 0.02), "constant"),
        (np.full((40, 3), np.inf), "infinite"),
    ],
)
def test_bad_input(rates, message):
    with pytest.raises(InputError, match=message):
        principal_components(panel(rates))
