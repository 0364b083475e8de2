"""A model's yields on each date of a sample, and their errors."""

import numpy as np

from engine.arrays import Array
from engine.calibration.inputs.sample import Sample
from engine.models.base import DeclaredModel

# Keeps the factors finite where two of them load alike on every tenor.
RIDGE = 1e-13


def yield_loadings(model: DeclaredModel, tau: Array) -> tuple[Array, Array]:
    """(a, b) of an affine model's yields a + X @ b, shaped (τ,) and (factors, τ)."""
    count = len(model.state_parameters())
    yields = model.yields_at(tau, np.eye(count + 1, count, -1))
    return yields[0], yields[1:] - yields[0]


def model_curves(model: DeclaredModel, sample: Sample) -> tuple[Array, Array]:
    """The factors and the yields of each date. Factors that are not observed are solved for."""
    known = sample.observed.shape[1]
    if known == len(model.state_parameters()):
        if not sample.labels:
            return sample.observed, sample.market
        return sample.observed, model.yields_at(sample.tau, sample.observed)
    intercept, slopes = yield_loadings(model, sample.tau)
    hidden = slopes[known:]
    weighted = hidden * sample.weights
    gaps = sample.quotes - intercept
    if known:
        gaps -= sample.observed @ slopes[:known]
    gaps *= sample.seen
    normal = (weighted[:, None] * hidden).reshape(-1, len(sample.tau)) @ sample.seen.T
    solved = _least_squares(normal, weighted @ gaps.T, model.dynamics.floors[known:, 0])
    factors = np.hstack([sample.observed, solved.T])
    yields = factors @ slopes
    yields += intercept
    return factors, yields


def _least_squares(normal: Array, target: Array, floors: Array) -> Array:
    """One or two unknowns a date from their normal equations, each at or above its floor."""
    if len(floors) == 1:
        return np.asarray(np.maximum(target / (normal + 1e-300), floors[0]))
    (xx, xy, _, yy), (u, v) = normal, target
    ridge = RIDGE * (xx + yy)
    xx, yy = xx + ridge, yy + ridge
    solved: Array = np.stack([u * yy - v * xy, v * xx - u * xy]) / (xx * yy - xy * xy)
    if (below := (solved < floors[:, None]).any(axis=0)).any():
        # The best point is then on an axis: the one that explains more.
        x, y = np.maximum(u / xx, floors[0]), np.maximum(v / yy, floors[1])
        first = x * u >= y * v
        solved = np.where(below, np.stack([x * first, y * ~first]), solved)
    return solved


def yield_errors(yields: Array, sample: Sample) -> Array:
    """Model less market, with 0 where there is no quote."""
    errors = yields - sample.quotes
    if sample.cells < errors.size:
        errors *= sample.seen
    return errors


def weighted_errors(yields: Array, sample: Sample) -> Array:
    """The errors whose squares sum to F."""
    errors = yield_errors(yields, sample)
    if sample.on_prices:
        errors = np.exp(-sample.tau * sample.quotes) * np.expm1(-sample.tau * errors)
    errors *= np.sqrt(sample.weights / sample.cells)
    return errors


def objective_and_rmse(yields: Array, sample: Sample) -> tuple[float, float]:
    errors = yield_errors(yields, sample)
    squares = np.einsum("dt,dt->t", errors, errors) / sample.cells
    objective = squares @ sample.weights
    if sample.on_prices:
        objective = np.square(weighted_errors(yields, sample)).sum()
    return float(objective), float(np.sqrt(squares.sum()))
