"""How far a sound mean of skewed draws can fall from its expectation.

`score` is the limit in standard errors that would serve for symmetric draws.
"""

import numpy as np
from scipy.optimize import minimize_scalar

from engine.arrays import Array

NODES = np.linspace(-8, 8, 49)
WEIGHTS = np.exp(-(NODES**2) / 2) / np.exp(-(NODES**2) / 2).sum()


def studentised_limits(skewness: Array, draws: int, score: float) -> tuple[Array, Array]:
    """Standard errors below and above, by the inverse of Hall's cubic transformation.

    A sample that lacks its rare draws has both a mean and an error that are off, so the limit
    widens on that side. It never narrows on the other, as skewness is itself poorly known.
    """
    lean = np.maximum(np.abs(skewness), 1e-6) / (3 * draws**0.5)
    wide = np.maximum((1 - np.cbrt(1 - 3 * lean * (score + lean / 2))) / lean, score)
    return np.where(skewness > 0, wide, score), np.where(skewness < 0, wide, score)


def lognormal_shortfall(shared: float, mirrored: float, draws: int, score: float) -> float:
    """The share of its expectation by which a mean of exp(a) cosh(b) may fall short.

    a and b are normal, with the standard deviations `shared` and `mirrored`. That is the mean of
    an antithetic pair of lognormals, or one lognormal if b is zero. At a large variance most of
    the expectation lies in draws that a sample does not hold, and only their law can allow for
    them. The limit is Chernoff's bound.
    """
    a, b = shared * NODES[:, None], mirrored * NODES
    logs = a + np.logaddexp(b, -b) - np.log(2) - (shared**2 + mirrored**2) / 2
    excess = np.expm1(logs)

    def shortfall(log_tilt: float) -> float:
        tilt = np.exp(log_tilt)
        exponents = -tilt * excess
        top = exponents.max()
        cumulant = top + np.log(WEIGHTS @ np.exp(exponents - top) @ WEIGHTS)
        return float((cumulant + score**2 / (2 * draws)) / tilt)

    return min(float(minimize_scalar(shortfall, bounds=(-10, 25), method="bounded").fun), 1.0)
