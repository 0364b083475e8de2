"""What a yield would be if investors asked no premium. The rest of it is the term premium."""

import numpy as np

from engine.arrays import Array
from engine.models.base import INSTANT, Model
from engine.models.cores.linear import loadings


def expected_rates(model: Model, tau: Array, states: Array) -> Array:
    """The real-world mean of the short rate's average over each maturity, as states × maturities.

    `states` is any × factors. The real drift is linear in every model, so this is exact, and the
    term premium, the yield less this, includes convexity. A shift is the one that starts today.
    Unchecked, like `Model.yields_at`.
    """
    dynamics, tau = model.base.dynamics, np.maximum(tau, INSTANT)
    with np.errstate(all="ignore"):
        b, integral, _ = loadings(dynamics.reversion, dynamics.weights, tau)
        fixed = dynamics.offset + (integral @ dynamics.constant + model.shift_integral(tau)) / tau
        return np.asarray(states @ (b.T / tau) + fixed)
