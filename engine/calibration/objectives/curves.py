"""A model's yields on each date of a sample, and their errors."""

from itertools import product

import numpy as np

from engine.arrays import Array, solve_stacked
from engine.calibration.inputs.sample import Sample
from engine.calibration.objectives.short_rate import observed_states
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
        states = observed_states(model, sample)[0]
        return states, model.yields_at(sample.tau, states) if sample.labels else sample.market
    intercept, slopes = yield_loadings(model, sample.tau)
    if sample.read_tau:  # the short quote takes the short rate's place among the factors
        (level,), quote = yield_loadings(model, np.array([sample.read_tau]))
        per_quote = slopes[0] / quote[0]
        intercept, slopes = (
            intercept - level * per_quote,
            np.vstack([per_quote, slopes[1:] - quote[1:] * per_quote]),
        )
    hidden = slopes[known:]
    weighted = hidden * sample.weights
    gaps = sample.quotes - intercept
    if known:
        gaps -= sample.observed @ slopes[:known]
    gaps *= sample.seen
    normal = (weighted[:, None] * hidden) @ sample.seen.T
    solved = _least_squares(normal, weighted @ gaps.T, model.dynamics.floors[known:, 0] == 0)
    factors = np.hstack([sample.observed, solved.T])
    yields = factors @ slopes
    yields += intercept
    if sample.read_tau:
        factors[:, :1] = (factors[:, :1] - level - factors[:, 1:] @ quote[1:]) / quote[0]
    return factors, yields


def _least_squares(normal: Array, target: Array, floored: np.ndarray) -> Array:
    """Each date's unknowns from their normal equations, with the `floored` at or above zero."""
    count = len(floored)
    normal[range(count), range(count)] += RIDGE * np.trace(normal) + 1e-300
    best = solve_stacked(normal, target[:, None])[0][:, 0]
    if not (dates := np.flatnonzero((best[floored] < 0).any(axis=0))).size:
        return best
    # The best point then has some of them at zero: the choice that explains most.
    normal, target, most = normal[..., dates], target[:, dates], np.zeros(len(dates))
    best[:, dates] = 0.0
    for choice in list(product(*([1, 0] if floor else [1] for floor in floored)))[1:]:
        if (free := np.flatnonzero(choice)).size:
            trial = np.zeros_like(target)
            trial[free] = solve_stacked(normal[np.ix_(free, free)], target[free, None])[0][:, 0]
            explained = (trial * target).sum(axis=0) * (trial[floored] >= 0).all(axis=0)
            best[:, dates] = np.where(explained > most, trial, best[:, dates])
            most = np.maximum(explained, most)
    return best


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
