"""Whether a series reverts, is serially correlated and is normal, each with a plain verdict.

statsmodels is imported where it is used, because it adds a second to start-up.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtri

from engine.arrays import Array
from engine.data.numeric import as_numbers
from engine.errors import InputError
from engine.statistics import dickey_fuller
from engine.statistics.residual_size import mean_test, variance_test

Subject = Literal["levels", "residuals"]

_FEWEST_VALUES = 20
_LEVEL = 0.05
_MOST_LAGS = 20
_QQ_POINTS = 400
_ROUNDING = 1e-10  # variation below this share of a series' size is not data


@dataclass(frozen=True)
class Check:
    """A statistical test. `verdict` reads it at the 5% level."""

    name: str
    statistic: float
    pvalue: float
    verdict: str

    @property
    def rejected(self) -> bool:
        return self.pvalue < _LEVEL


@dataclass(frozen=True)
class UnitRootCheck(Check):
    lags: int
    critical_values: dict[str, float]  # at "1%", "5%" and "10%"


@dataclass(frozen=True, eq=False)
class Correlogram:
    """Correlations from lag 1. For independent values, 95% of them lie within ±`band`."""

    lags: Array
    acf: Array
    pacf: Array
    band: float


@dataclass(frozen=True, eq=False)
class QQPoints:
    """Standardised values against normal quantiles; a long series is thinned, but not its tails."""

    normal: Array
    sample: Array


@dataclass(frozen=True, eq=False)
class Diagnostics:
    observations: int
    adf: UnitRootCheck
    ljung_box: Check
    box_pierce: Check
    normality: Check
    correlogram: Correlogram
    qq: QQPoints
    notes: tuple[str, ...]
    # Only a fit's residuals have a mean and a variance to live up to.
    mean: Check | None = None
    variance: Check | None = None

    @property
    def checks(self) -> tuple[Check, ...]:
        usual = self.adf, self.ljung_box, self.box_pierce, self.normality
        return *usual, *filter(None, (self.mean, self.variance))


def diagnose_levels(series: ArrayLike) -> Diagnostics:
    """Test a history of rates as it stands. NaN marks a missing value."""
    return _diagnose(*_observed(series), "levels", fitted_lags=0)


def diagnose_ar1(series: ArrayLike) -> Diagnostics:
    """Test what is left of a history after regressing each value on the one before."""
    values, notes = _observed(series)
    return _diagnose(_ar1_residuals(values), notes, "residuals", fitted_lags=1)


def diagnose_residuals(residuals: ArrayLike, fitted_lags: int = 1) -> Diagnostics:
    """Test a fit's standardised residuals, which should have mean 0 and variance 1.

    Each autoregressive coefficient fitted to the same history (one for a speed of mean
    reversion) takes a degree of freedom from the tests of serial correlation.
    """
    found = _diagnose(*_observed(residuals), "residuals", fitted_lags)
    values = as_numbers(residuals, "series")
    values = values[~np.isnan(values)]
    return replace(found, qq=_qq(values), mean=_mean(values), variance=_variance(values))


def _observed(series: ArrayLike) -> tuple[Array, tuple[str, ...]]:
    """The values that are present, standardised, with a note on any gaps between them."""
    values = as_numbers(series, "series")
    if values.ndim != 1:
        raise InputError("Give one column of finite numbers, with NaN where missing.", "series")
    present = np.flatnonzero(~np.isnan(values))
    values, gaps = values[present], np.diff(present) - 1
    if len(values) < _FEWEST_VALUES:
        raise InputError(
            f"The tests need at least {_FEWEST_VALUES} values, and the series has {len(values)}. "
            "Choose a longer window.",
            "series",
        )
    if gaps.sum() > len(values) or gaps.max() > max(10, len(values) / 10):
        raise InputError(
            f"The tests need evenly spaced values, but {gaps.sum():,} are missing (up to "
            f"{gaps.max():,} in a row). Choose a window or a tenor with fewer gaps.",
            "series",
        )
    if np.ptp(values) <= _ROUNDING * np.abs(values).max():
        raise InputError(
            "The series is constant, so there is nothing to test. Choose another tenor or window.",
            "series",
        )
    note = f"Missing values ({gaps.sum():,}) were skipped, and their neighbours taken as adjacent."
    return (values - values.mean()) / values.std(), (note,) if gaps.any() else ()


def _ar1_residuals(values: Array) -> Array:
    design = np.column_stack([np.ones(len(values) - 1), values[:-1]])
    coefficients, _, rank, _ = np.linalg.lstsq(design, values[1:], rcond=_ROUNDING)
    residuals: Array = values[1:] - design @ coefficients
    if rank < 2 or residuals.std() < _ROUNDING:
        raise InputError(
            "The series hardly moves or follows an exact rule, so there is no randomness to "
            "test. Choose another tenor or a longer window.",
            "series",
        )
    return residuals / float(residuals.std())


def _diagnose(
    values: Array, notes: tuple[str, ...], subject: Subject, fitted_lags: int
) -> Diagnostics:
    from statsmodels.tsa.stattools import acovf, levinson_durbin

    size = len(values)
    lags = np.arange(1.0, min(_MOST_LAGS, size // 4) + 1)
    if not 0 <= fitted_lags < len(lags):
        raise InputError(f"fitted_lags must be from 0 to {len(lags) - 1}.", "fitted_lags")
    adf = _unit_root(values, subject)
    covariances = acovf(values, nlag=len(lags), fft=False)
    acf = covariances[1:] / covariances[0]
    pacf = levinson_durbin(covariances, nlags=len(lags), isacov=True)[2][1:]
    weights = {"Ljung–Box": (size + 2) / (size - lags), "Box–Pierce": np.ones_like(lags)}
    ljung_box, box_pierce = (
        _serial_correlation(name, float(size * each @ acf**2), len(lags), fitted_lags, subject)
        for name, each in weights.items()
    )
    correlogram = Correlogram(lags, acf, pacf, float(ndtri(1 - _LEVEL / 2) / np.sqrt(size)))
    normality = _normality(values, subject, independent=not ljung_box.rejected)
    return Diagnostics(size, adf, ljung_box, box_pierce, normality, correlogram, _qq(values), notes)


def _unit_root(values: Array, subject: Subject) -> UnitRootCheck:
    from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp

    _ar1_residuals(values)  # refuses a series for which the test's regression is degenerate
    lags = dickey_fuller.best_lags(values)
    statistic = dickey_fuller.statistic(values, lags)
    pvalue = float(mackinnonp(statistic))
    verdict = {
        ("levels", True): "The rate seems to be pulled back to a mean: a random walk is rejected "
        "at the 5% level.",
        ("levels", False): "A random walk cannot be ruled out, so these data do not show mean "
        "reversion, though slow reversion can take decades of data to detect.",
        ("residuals", True): "The residuals do not wander like a random walk, which is the least "
        "that a model should achieve.",
        ("residuals", False): "The residuals may wander like a random walk, so the model may "
        "miss a trend, or the series is too short to tell.",
    }[subject, pvalue < _LEVEL]
    bounds = mackinnoncrit(nobs=len(values) - 1 - lags).tolist()
    critical = dict(zip(("1%", "5%", "10%"), bounds, strict=True))
    return UnitRootCheck("Augmented Dickey–Fuller", statistic, pvalue, verdict, lags, critical)


def _serial_correlation(
    name: str, statistic: float, lags: int, fitted_lags: int, subject: Subject
) -> Check:
    pvalue = float(chdtrc(lags - fitted_lags, statistic))
    if pvalue >= _LEVEL:
        verdict = f"There is no clear sign that the {subject} are correlated over {lags} lags."
    elif subject == "levels":
        verdict = "The rate is correlated with its own past, as every short-rate model expects."
    else:
        verdict = (
            f"The residuals look correlated over {lags} lags, so the model misses a pattern or "
            "the volatility changes over time."
        )
    return Check(name, statistic, pvalue, verdict)


def _normality(values: Array, subject: Subject, independent: bool) -> Check:
    from statsmodels.stats.stattools import jarque_bera

    statistic, pvalue, skew, kurtosis = (float(value) for value in jarque_bera(values))
    if pvalue >= _LEVEL:
        verdict = f"There is no clear sign that the {subject} are not normal"
    elif 4 * skew**2 > (kurtosis - 3) ** 2:  # the larger of the statistic's two terms
        side = "high" if skew > 0 else "low"
        verdict = f"The {subject} do not look normal: they have a long tail of {side} values"
    else:
        how = "more" if kurtosis > 3 else "less"
        verdict = f"The {subject} do not look normal: extreme values are {how} common in them"
    caveat = "" if independent else " (a rough guide, as the test assumes independent values)"
    return Check("Jarque–Bera", statistic, pvalue, f"{verdict}{caveat}.")


def _mean(residuals: Array) -> Check:
    statistic, pvalue = mean_test(residuals)
    verdict = f"The residuals average {residuals.mean():.2g}".replace(" -", " −")
    if pvalue >= _LEVEL:
        verdict += ", which is not clearly different from 0."
    else:
        side = "above" if statistic > 0 else "below"
        verdict += f", not 0: the rate keeps ending {side} what the model's drift expects."
    return Check("Mean of 0", statistic, pvalue, verdict)


def _variance(residuals: Array) -> Check:
    statistic, pvalue = variance_test(residuals)
    verdict = f"The residuals' standard deviation is {residuals.std(ddof=1):.3g}"
    if pvalue >= _LEVEL:
        verdict += ", which is not clearly different from 1, allowing for fat tails."
    else:
        how = "more" if statistic > 1 else "less"
        verdict += f", not 1: the rate moves {how} than the model's volatility says."
    return Check("Variance of 1", statistic, pvalue, verdict)


def _qq(values: Array) -> QQPoints:
    size = len(values)
    normal = ndtri((np.arange(1, size + 1) - 0.375) / (size + 0.25))  # Blom's positions
    sample = np.sort(values)
    if size <= _QQ_POINTS:
        return QQPoints(normal, sample)
    kept = np.unique(normal.searchsorted(np.linspace(normal[0], normal[-1], _QQ_POINTS)))
    return QQPoints(normal[kept], sample[kept])
