"""European options under a Gaussian model of any number of factors, shifted or not."""

import math
from typing import cast

import numpy as np
from scipy.special import ndtr, softmax

from engine.arrays import Array
from engine.models.base import Model
from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.linear import lower_root
from engine.models.dynamics import RISK_NEUTRAL
from engine.pricing.engines.closed_form import SCAN, ClosedFormEngine, Formula, exercise_region
from engine.pricing.explosive import refusal

REACH = 8.5  # standard deviations
SPACINGS = (2.0, 1.0, 0.5, 0.25)
TOLERANCE = 1e-14  # of the cash flows' gross value
MOST_TERMS = 2_000_000  # nodes × cash flows
# Below this standard deviation of a log bond price, an option is worth its intrinsic value.
CERTAIN = 1e-14
WILDEST = 200.0
TOO_WILD = "Bond prices at expiry vary too wildly to value an option on them."


class GaussianEngine(ClosedFormEngine):
    law = "normal"

    def has_formula(self) -> bool:
        return isinstance(self.model.base, GaussianModel)

    def coupon_method(self) -> str:
        if (factors := len(self.model.base.state)) == 1:
            return super().coupon_method()
        if factors == 2:
            return "A one-dimensional integral over the two Gaussian factors."
        return f"An integral over the {factors} Gaussian factors, exact along the main direction."

    def formula(self, expiry: float, times: Array) -> Formula:
        base = cast(GaussianModel, self.model.base)
        covariance = base.transition(np.array([expiry]), RISK_NEUTRAL)[2][0]
        loadings = base.seen_from(expiry).affine_terms(times - expiry)[1]
        return normal_formula(base, loadings @ lower_root(covariance))


def normal_formula(model: Model, exposures: Array) -> Formula:
    """Each log bond price at expiry falls by its row times a vector of standard normals."""
    largest = float(np.linalg.norm(exposures - exposures[0], axis=1).max())
    if largest < CERTAIN:
        return lambda _: 0.0
    if len(exposures) == 2 and math.isfinite(largest):
        return lambda present: _black(present, largest)
    if not largest < WILDEST:
        raise refusal(model, TOO_WILD, "maturity")
    return lambda present: _integral(model, present, exposures)


def _black(present: Array, spread: float) -> float:
    received, paid = present.max(), -present.min()
    d = math.log(received / paid) / spread + spread / 2
    return float(received * ndtr(d) - paid * ndtr(d - spread))


def _integral(model: Model, present: Array, exposures: Array) -> float:
    """Exact along the direction in which the payoff moves most, and a trapezoid sum across it.

    Across that direction the integrand is smooth, even at ρ = ±1, so the sum converges quickly.
    Each principal axis in turn gets a finer grid until the value stops moving; most need few nodes.
    """
    if exposures.shape[1] > 1:
        exposures = exposures @ np.linalg.svd([present @ exposures])[2].T
        rest = exposures[:, 1:]
        rest @= np.linalg.svd(rest.T * present**2 @ rest)[0]
    along, nodes = exposures[:, 0], np.zeros((1, len(present)))
    value = _sum_over(nodes, present, along)
    for across in exposures.T[1:]:
        earlier = nodes[:, None]
        for spacing in SPACINGS:
            grid = np.arange(-REACH - across.max(), REACH - across.min(), spacing)
            if earlier.size * len(grid) > MOST_TERMS:
                raise refusal(model, TOO_WILD, "maturity")
            finer = (earlier - (grid[:, None] + across) ** 2 / 2).reshape(-1, len(present))
            finer = finer[finer.max(axis=1) > -(REACH**2) / 2]
            refined = _sum_over(finer, present, along)
            if abs(refined - value) < TOLERANCE * np.abs(present).sum():
                break
            nodes, value = finer, refined
    return value


def _sum_over(nodes: Array, present: Array, along: Array) -> float:
    """A row of `nodes` is the log density of one point under each cash flow's forward measure."""
    sizes = np.log(np.abs(present)) + nodes - along**2 / 2
    scan = np.linspace(-REACH - along.max(), REACH - along.min(), SCAN)
    rows, lows, highs = exercise_region(np.sign(present), sizes, along, scan)
    chances = ndtr(highs[:, None] + along) - ndtr(lows[:, None] + along)
    return float((softmax(nodes, axis=0)[rows] * chances).sum(axis=0) @ present)
