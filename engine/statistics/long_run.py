"""The variance of a persistent series' sum, by the equal-weighted cosine HAC estimator."""

import numpy as np
from scipy import fft

from engine.arrays import Array

FEWEST_WAVES = 2
# Independent dates that it takes for one more wave to be free of their persistence.
DATES_A_WAVE = 6.0


def cosine_hac(series: Array) -> Array:
    """A persistent series' slowest cosine waves. Their squares add up to its sum's variance."""
    count, centred = len(series), series - series.mean()
    if not centred.any():
        return np.zeros(1)
    covariances = fft.irfft(np.abs(fft.rfft(centred, 2 * count)) ** 2)[:count]
    lags = int((covariances <= 0).argmax())
    independent = count / (2 * covariances[:lags].sum() / covariances[0] - 1)
    waves = int(max(FEWEST_WAVES, min(independent / DATES_A_WAVE, 0.4 * count ** (2 / 3))))
    return np.asarray(fft.dct(centred, norm="ortho")[1 : waves + 1] * np.sqrt(count / waves))
