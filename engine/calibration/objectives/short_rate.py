"""The short rate behind a quote that is itself a yield."""

import numpy as np

from engine.arrays import Array
from engine.calibration.inputs.sample import Sample
from engine.models.base import DeclaredModel
from engine.models.cores.affine import AffineModel

NEWTON_STEPS, NUDGE = 3, 1e-6
# A rate with a floor stays at this share of a quote that is too low for the model to give.
LEAST_SHARE_OF_QUOTE = 0.1


def observed_states(model: DeclaredModel, sample: Sample) -> tuple[Array, Array | float]:
    """Each date's factors where none is hidden, and the quote's slope in the short rate."""
    if not sample.read_tau:
        return sample.observed, 1.0
    tau, quotes, states = np.array([sample.read_tau]), sample.observed[:, 0], sample.observed.copy()
    least = model.dynamics.floors[0, 0] + LEAST_SHARE_OF_QUOTE * quotes
    nudge = NUDGE * np.eye(states.shape[1])[0]
    for _ in range(1 if isinstance(model, AffineModel) else NEWTON_STEPS):
        # A line is followed exactly by a long step, which also keeps rounding out of its slope.
        step = nudge / NUDGE if isinstance(model, AffineModel) else nudge
        here, moved = model.yields_at(tau, np.vstack([states, states + step])).reshape(2, -1)
        slopes = (moved - here) / step[0]
        states[:, 0] = np.maximum(states[:, 0] + (quotes - here) / slopes, least)
    return states, slopes


def at_rates(sample: Sample, model: DeclaredModel | None) -> Sample:
    """The sample with the short rates that `model` implies; without one, the quotes as they are."""
    if not sample.read_tau:
        return sample
    return sample.with_rates(observed_states(model, sample)[0] if model else sample.observed)
