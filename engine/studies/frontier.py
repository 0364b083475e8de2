"""The trade-off between the likelihood of the history and the error of the curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.calibration.api import calibrate
from engine.calibration.estimators import registry as m
from engine.calibration.parameters.roles import ModelClass
from engine.data.panel import RatePanel

TRADEOFFS = np.arange(21) / 20


@dataclass(frozen=True, eq=False)
class Frontier:
    """The best log-likelihood at each F. `orders` gives both orders as (F, log-likelihood).

    `calibrate(..., method="frontier", tradeoff=t)` is the fit at one of the `tradeoffs`.
    """

    tradeoffs: Array
    objectives: Array
    logliks: Array
    orders: dict[str, tuple[float, float]]


def has_frontier(Model: ModelClass) -> bool:
    return m.has_closed_form(Model)


def frontier(Model: ModelClass, panel: RatePanel, **options: Any) -> Frontier:
    """Takes the keywords of `calibrate`, of which `method` and `tradeoff` play no part.

    In a convergence model each point takes the same trade-off for the euro leg, and shows the
    domestic criteria. A point that another beats on both is left out.
    """

    def point(method: str, tradeoff: float | None = None) -> tuple[float, float]:
        options.update(method=method, tradeoff=tradeoff)
        found = calibrate(Model, panel, **options)
        assert found.objective is not None
        assert found.loglik is not None
        return found.objective, found.loglik

    objectives, logliks = np.array([point(m.FRONTIER, t) for t in TRADEOFFS.tolist()]).T
    beaten = ((objectives[:, None] > objectives) & (logliks[:, None] < logliks)).any(axis=1)
    orders = {order: point(order) for order in (m.LIKELIHOOD_FIRST, m.CURVE_FIRST)}
    return Frontier(TRADEOFFS[~beaten], objectives[~beaten], logliks[~beaten], orders)
