"""Every model's formulas against its own paths, with prices of risk and correlation switched on.

Monte Carlo must agree within four standard errors.
"""

import numpy as np
import pytest

import engine
from engine.models.parameters import Role
from engine.models.registry import MODELS
from engine.pricing.martingale import bond_price_error
from tests.engine.models.own_models import OWN_MODELS
from tests.engine.pricing.cases import CURVE, FELLER_BROKEN

MATURITIES = [0.5, 2, 6]
PATHS = 20_000
SWITCHED_ON = (Role.RISK, Role.CORRELATION)


def loaded(model):
    """The defaults, with each price of risk and the correlation at 40% of its least value."""
    return model(**{p.name: 0.4 * p.slider[0] for p in model.parameters() if p.role in SWITCHED_ON})


CASES = {key: loaded(model) for key, model in MODELS.items()} | {
    # At the defaults the variance barely moves, and its price of risk could be wrong unnoticed.
    "fong-vasicek": engine.FongVasicek(0.3, 0.05, 0.5, 0.002, 0.05, -0.7, -8, -5, 0.03, 0.001),
    **OWN_MODELS,
    "cir, feller broken": FELLER_BROKEN,
    "shifted gaussian": engine.Shifted(loaded(engine.TwoFactorVasicek), CURVE),
    "shifted pde": engine.Shifted(loaded(engine.CKLS), engine.CIR()),
}
APPROXIMATE = [key for key, model in CASES.items() if model.base.price_caveat]


@pytest.mark.parametrize("key", [key for key in CASES if key not in APPROXIMATE])
def test_risk_neutral_paths_give_the_bond_price(key):
    model = CASES[key]
    check = bond_price_error(model, MATURITIES, PATHS)
    assert (abs(check.means - model.discount(MATURITIES)) < 4 * check.stderrs).all()
    # The check is sharp enough to notice any one price of risk, or the correlation, left out.
    for parameter in model.base.parameters():
        if parameter.role in SWITCHED_ON and model is model.base:
            without = model.with_values(**{parameter.name: 0.0}).discount(MATURITIES)
            assert (abs(check.means - without) > 4 * check.stderrs).any()


@pytest.mark.parametrize("key", APPROXIMATE)
def test_an_approximate_model_reports_its_error(key):
    model = CASES[key]
    check = bond_price_error(model, MATURITIES, PATHS)
    assert model.price_caveat in check.notes
    short, _, long = abs(check.yield_errors)
    assert short < 1e-4
    assert 2 * check.yield_margins[-1] < long < 10e-4


def test_the_approximation_is_exact_at_constant_volatility():
    model = loaded(engine.ConvergenceCKLS)
    constant = model.with_values(gamma_d=0, gamma_e=0, sigma_d=0.02, sigma_e=0.01)
    assert bond_price_error(constant, MATURITIES, PATHS).passed


@pytest.mark.parametrize("key", CASES)
def test_real_world_paths_follow_the_law(key):
    model, horizon = CASES[key], 1.5
    steps = 3 if model.base.has_exact_scheme else 300
    rates = engine.simulate(model, horizon, steps, PATHS, seed=1).rates[:, -1]
    law = model.law(horizon)
    squares = (rates - rates.mean()) ** 2
    # Euler's steps and a numerical law may add 2% to the variance, and 0.01 to a probability.
    slack = 0.02 if model.base.law_caveat else 0.0
    assert abs(rates.mean() - law.mean()) < 4 * rates.std() / PATHS**0.5
    assert abs(squares.mean() - law.var()) < 4 * squares.std() / PATHS**0.5 + slack * law.var()
    levels = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
    errors = np.sqrt(levels * (1 - levels) / PATHS)
    assert (abs(law.cdf(np.quantile(rates, levels)) - levels) < 4 * errors + slack / 2).all()
