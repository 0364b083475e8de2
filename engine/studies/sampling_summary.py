"""A sampling study's estimates, set against the truth."""

import math
from array import array
from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.calibration.estimators.registry import estimator
from engine.calibration.fit import Fit
from engine.calibration.parameters.parameter_map import parameters
from engine.models.base import DeclaredModel
from engine.studies.runs import mean_and_error

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
KEYS = ["parameter", "method", "corrected", "years"]
VALUES = ["estimate", "low", "high"]
STATISTICS = [
    *("truth", "runs", "mean", "bias", "bias_stderr", "deviation", "rmse"),
    *QUANTILES,
    *("intervals", "coverage", "coverage_stderr"),
]

Key = tuple[str, str, bool, float]


def not_estimated(model: DeclaredModel, method: str) -> dict[str, str]:
    """The parameters that the method sets by convention, each with the reason."""
    reasons = estimator(method).conventions(type(model))
    if model.submodel:
        euro = estimator(method).conventions(model.submodel.Model)
        shared = next(iter(reasons.values()))
        reasons |= {ours: shared for ours, its in model.submodel_fields().items() if its in euro}
    return reasons


def _estimates_of(fit: Fit) -> Iterator[tuple[str, bool, float, float, float]]:
    """(parameter, corrected, estimate, and its interval's ends)"""
    skipped, none = not_estimated(fit.model, fit.method), (math.nan, math.nan)
    for name in (p.name for p in parameters(type(fit.model)) if p.name not in skipped):
        yield name, False, getattr(fit.model, name), *fit.intervals.get(name, none)
    for name, value in fit.corrected.items():
        yield name, True, value, *fit.corrected_intervals.get(name, none)


class Estimates:
    """Every run's estimates, packed as plain numbers: all that grows with a study's runs."""

    def __init__(self) -> None:
        self._keys: dict[Key, int] = {}
        self._key_numbers, self._runs, self._values = array("H"), array("q"), array("d")

    def add(self, run: int, method: str, years: float, fit: Fit) -> None:
        # Listed first, so that a fit whose intervals fail adds nothing.
        for name, corrected, *values in list(_estimates_of(fit)):
            key = name, method, corrected, years
            self._key_numbers.append(self._keys.setdefault(key, len(self._keys)))
            self._runs.append(run)
            self._values.extend(values)

    def _rows(self) -> Array:
        return np.asarray(self._values).reshape(-1, len(VALUES))

    def frame(self) -> pd.DataFrame:
        keys, numbers = pd.DataFrame(list(self._keys), columns=KEYS), np.asarray(self._key_numbers)
        columns = {
            "run": np.asarray(self._runs),
            **{name: keys[name].array.take(numbers) for name in KEYS},
            **dict(zip(VALUES, self._rows().T, strict=True)),
        }
        return pd.DataFrame(columns, copy=False)

    def summary(self, truths: dict[str, float]) -> pd.DataFrame:
        rows, numbers = self._rows(), np.asarray(self._key_numbers)
        lines = [
            (*key, *_statistics(rows[numbers == number], truths[key[0]]))
            for key, number in self._keys.items()
        ]
        return pd.DataFrame(lines, columns=[*KEYS, *STATISTICS]).set_index(KEYS).sort_index()


def _statistics(rows: Array, truth: float) -> tuple[float, ...]:
    estimates = rows[:, 0]
    _, lows, highs = rows[~np.isnan(rows).any(axis=1)].T
    covered = ((lows <= truth) & (truth <= highs)).astype(float)
    mean, error = mean_and_error(estimates)
    spread = error * math.sqrt(len(estimates)), math.sqrt(np.mean((estimates - truth) ** 2))
    quantiles = np.quantile(estimates, list(QUANTILES.values()))
    coverage = len(covered), *mean_and_error(covered)
    return truth, len(estimates), mean, mean - truth, error, *spread, *quantiles, *coverage
