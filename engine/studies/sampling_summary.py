"""A sampling study's estimates, set against the truth."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.calibration.fit import Fit
from engine.calibration.layout import factor_names, has_common_level, parameters
from engine.calibration.request import conventions
from engine.models.base import DeclaredModel
from engine.studies.runs import (
    mean_and_error,
)

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
KEYS = ["parameter", "method", "corrected", "years"]


def not_estimated(model: DeclaredModel, method: str) -> dict[str, str]:
    """The parameters that the method sets by convention, each with the reason."""
    reasons = conventions(type(model), method)
    if model.euro_class:
        euro = conventions(model.euro_class, method)
        shared = next(iter(reasons.values()))
        reasons |= {ours: shared for ours, its in model.euro_fields.items() if its in euro}
    return reasons


def estimates_of(fit: Fit) -> Iterator[tuple[str, bool, float, float, float]]:
    """(parameter, corrected, estimate, and its interval's ends)"""
    skipped, none = not_estimated(fit.model, fit.method), (math.nan, math.nan)
    for name in (p.name for p in parameters(type(fit.model)) if p.name not in skipped):
        yield name, False, getattr(fit.model, name), *fit.intervals.get(name, none)
    for name, value in fit.corrected.items():
        yield name, True, value, *fit.corrected_intervals.get(name, none)


def as_fits_name_it(model: DeclaredModel) -> dict[str, float]:
    """The true values, with like factors in order of speed and a common level in the first."""
    values, (first, *others) = model.values(), factor_names(type(model))
    if model.observed or not first.risk:
        return values
    (second,) = others
    slow, fast = np.diag(model.dynamics.linear_drift("risk-neutral")[1])
    if slow > fast:
        for role in ("speed", "level", "volatility", "risk"):
            one, other = getattr(first, role), getattr(second, role)
            values[one], values[other] = values[other], values[one]
    if has_common_level(type(model)):
        values[first.level] += values.pop(second.level)
    return values


def summary(runs: pd.DataFrame, truths: dict[str, float]) -> pd.DataFrame:
    rows = []
    for keys, group in runs.groupby(KEYS, sort=False):
        truth, estimates = truths[str(keys[0])], group["estimate"].to_numpy()
        bounded = group.dropna()
        covered = np.asarray((bounded["low"] <= truth) & (truth <= bounded["high"]), dtype=float)
        mean, error = mean_and_error(estimates)
        spread = error * math.sqrt(len(estimates)), math.sqrt(np.mean((estimates - truth) ** 2))
        quantiles = np.quantile(estimates, list(QUANTILES.values()))
        coverage = len(covered), *mean_and_error(covered)
        rows.append(
            (
                *keys,
                truth,
                len(estimates),
                mean,
                mean - truth,
                error,
                *spread,
                *quantiles,
                *coverage,
            )
        )
    columns = [
        *KEYS,
        "truth",
        "runs",
        "mean",
        "bias",
        "bias_stderr",
        "deviation",
        "rmse",
        *QUANTILES,
    ]
    table = pd.DataFrame(rows, columns=[*columns, "intervals", "coverage", "coverage_stderr"])
    return table.set_index(KEYS).sort_index()
