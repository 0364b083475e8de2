"""The trade-off between the two orders."""

import numpy as np
import pytest
from scipy import optimize

from engine.studies.frontier import frontier
from tests.engine.calibration.known_fits import TRUTH, data, fit_to


@pytest.mark.parametrize("key", ["vasicek", "convergence"])
def test_the_frontier_joins_both_orders(key):
    panel, euro = data(key, 5e-4)
    found = frontier(type(TRUTH[key]), panel, euro=euro)
    assert len(found.tradeoffs) > 10
    assert (found.objectives[-1], found.logliks[-1]) == found.ends["curve-first"]
    assert (np.diff(found.objectives) < 0).all()
    middle = fit_to(key, 5e-4, method="frontier", tradeoff=found.tradeoffs[5])
    assert (middle.objective, middle.loglik) == (found.objectives[5], found.logliks[5])
    assert middle.stderr


def test_no_parameters_beat_a_point_of_the_frontier():
    fit = fit_to("vasicek", 5e-4, method="frontier", tradeoff=0.6)
    first = fit_to("vasicek", 5e-4, method="likelihood-first")
    assert fit_to("vasicek", 5e-4, method="frontier", tradeoff=0).model == first.model
    names = ["kappa", "theta", "sigma", "lam"]

    def at(x):
        return fit.evaluate(
            fit.model.with_values(
                **{
                    n: getattr(fit.model, n) * np.exp(v / 100)
                    for n, v in zip(names, x, strict=True)
                }
            )
        )

    within = {"type": "ineq", "fun": lambda x: 1 - at(x).objective / fit.objective}
    best = optimize.minimize(lambda x: -at(x).loglik, np.full(4, 0.1), constraints=within)
    assert -best.fun == pytest.approx(fit.loglik, abs=1e-3)
