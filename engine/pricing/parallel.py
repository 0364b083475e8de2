"""A model whose zero yields have all moved alike, and a price's slopes in that move."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.models.base import Model
from engine.models.parameters import Quantity, Unit
from engine.models.shifted import Shifted
from engine.pricing.engines.base import PricingEngine
from engine.pricing.instruments.base import Instrument

MOVE = 0.001


@dataclass(frozen=True)
class ParallelCurve:
    model: Model
    by: float

    def yields(self, tau: Array) -> Array:
        return np.asarray(self.model.yields(tau) + self.by)

    def forwards(self, tau: Array) -> Array:
        return np.asarray(self.model.forwards(tau) + self.by)


def moved(model: Model, by: float) -> Model:
    """With the same factors and volatilities."""
    return Shifted(model.base, ParallelCurve(model, by))


def effective_figures(
    engine: PricingEngine, instrument: Instrument, value: float
) -> list[Quantity]:
    """Duration and convexity by pricing again, so that exercise responds to the move."""
    engines = (replace(engine, model=moved(engine.model, by)) for by in (-MOVE, MOVE))
    down, up = (each.values([instrument])[0].value - value for each in engines)
    duration, convexity = (down - up) / (2 * MOVE * value), (down + up) / (MOVE**2 * value)
    return [
        Quantity("Effective duration", "−P′/P, moving the curve ±10 bp", duration, Unit.YEARS),
        Quantity("Effective convexity", "P″/P in that move, in years²", convexity),
    ]
