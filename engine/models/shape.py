"""A yield curve's shape by name."""

import numpy as np

from engine.models.base import Model

NAMES = {"": "flat", "+": "normal", "-": "inverse", "+-": "humped", "-+": "dipped"}
FLAT_WITHIN = 1e-7  # above the numerical models' own error


def curve_shape(model: Model, longest: float = 30.0) -> str:
    """From the slope's signs up to `longest` years: a name, or a word in H (hump) and D (dip)."""
    tau = np.geomspace(1 / 365, longest, 160)
    with np.errstate(all="ignore"):
        # The yield rises exactly where the forward rate lies above it.
        gap = model.forward_curve(tau) - model.yields_at(tau, model.base.state[None])[0]
    rising = gap[np.abs(gap) > FLAT_WITHIN] > 0
    runs = [*rising[:1], *rising[1:][rising[1:] != rising[:-1]]]
    signs = "".join("+" if up else "-" for up in runs)
    return NAMES.get(signs) or "".join("H" if up else "D" for up in runs[:-1])
