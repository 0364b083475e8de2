"""Integrated errors of a predicted yield curve. IRMSE and IMAE are their means over curves."""

import numpy as np

from engine.arrays import Array


def integrated_errors(errors: Array, tau: Array) -> tuple[Array, Array]:
    """√∫e²dτ and ∫|e|dτ for each curve, with `tau` ascending along the last axis of `errors`.

    The integrals are by the trapezoid rule and per year of the range of `tau`, so both scores
    are in the yields' unit: an error of 1 bp at every maturity scores 1 bp. A NaN gives NaN.
    """
    shares = np.ones(1)
    if len(tau) > 1:
        gaps = np.diff(tau) / (2 * (tau[-1] - tau[0]))
        shares = np.append(gaps, 0) + np.append(0, gaps)
    return np.sqrt(np.square(errors) @ shares), np.abs(errors) @ shares
