"""The trade-off between the likelihood of the history and the error of the curves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.calibration.api import calibrate
from engine.calibration.estimators.registry import TWO_STAGE
from engine.calibration.parameters.parameter_map import ModelClass
from engine.data.panel import RatePanel

TRADEOFFS = np.arange(21) / 20


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """The best log-likelihood at each F. `ends` gives the two-stage fits as (F, log-likelihood).

    `calibrate(..., method="frontier", tradeoff=t)` is the fit at one of the `tradeoffs`.
    """

    tradeoffs: Array
    objectives: Array
    logliks: Array
    ends: dict[str, tuple[float, float]]


def frontier(Model: ModelClass, panel: RatePanel, **options: Any) -> Tradeoff:
    """Takes the keywords of `calibrate`, of which `method` and `tradeoff` play no part.

    In a convergence model each point takes the same trade-off for the euro rate, and shows the
    domestic criteria. A point that another beats on both is left out.
    """

    def point(method: str, tradeoff: float | None = None) -> tuple[float, float]:
        options.update(method=method, tradeoff=tradeoff)
        found = calibrate(Model, panel, **options)
        assert found.objective is not None
        assert found.loglik is not None
        return found.objective, found.loglik

    objectives, logliks = np.array([point("frontier", t) for t in TRADEOFFS.tolist()]).T
    beaten = ((objectives[:, None] > objectives) & (logliks[:, None] < logliks)).any(axis=1)
    ends = {key: point(key) for key in reversed(TWO_STAGE)}
    return Tradeoff(TRADEOFFS[~beaten], objectives[~beaten], logliks[~beaten], ends)
