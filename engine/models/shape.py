"""A yield curve's shape by name."""

import numpy as np

from engine.arrays import as_years
from engine.checks import positive_years, unchecked_floats
from engine.models.base import Model, require_model

NAMES = {"": "flat", "+": "normal", "-": "inverse", "+-": "humped", "-+": "dipped"}
FLAT_WITHIN = 1e-7  # above the numerical models' own error


def curve_shape(model: Model, longest: float = 30.0) -> str:
    """Name the shape of a model's yield curve today, from the sign changes of its slope.

    Parameters
    ----------
    model : model
        Any model, shifted or not.
    longest : float, default 30
        The longest maturity to look at, in years; greater than 0. Where bond prices end sooner,
        the shape is as far as they go.

    Returns
    -------
    str
        "flat", "normal", "inverse", "humped" or "dipped"; with more turns, a word in H (hump) and
        D (dip), such as "HD".

    Examples
    --------
    >>> import engine
    >>> engine.curve_shape(engine.Vasicek(theta=0.04, r0=0.08))
    'inverse'
    """
    require_model(model)
    longest = positive_years("longest", as_years(longest, "longest")[()])
    tau = np.geomspace(min(1 / 365, longest / 2), longest, 160)
    model.yields(tau[0])  # without any yield, the curve would pass for flat
    with unchecked_floats():
        # The yield rises exactly where the forward rate lies above it.
        gap = model.forward_curve(tau) - model.yields_at(tau, model.base.state[None])[0]
    rising = gap[np.abs(gap) > FLAT_WITHIN] > 0
    runs = [*rising[:1], *rising[1:][rising[1:] != rising[:-1]]]
    signs = "".join("+" if up else "-" for up in runs)
    return NAMES.get(signs) or "".join("H" if up else "D" for up in runs[:-1])
