"""An affine model's yields as a state-space system, on statsmodels' Kalman filter.

Each date's yields are first projected onto the factors' loadings (Jungbacker and Koopman's
collapse), so the filter's cost does not grow with the number of tenors.

For a Gaussian model the likelihood is exact. With square-root factors it is a quasi-likelihood:
each step is taken as normal, with the exact mean and variance. That variance depends on the factors
of the date before, which a first pass supplies: it holds the variance at its long-run value, and
like any filter it looks only back.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from engine.arrays import Array
from engine.calibration.objectives.curves import yield_loadings
from engine.calibration.problem import Problem
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.cores.linear import propagate
from engine.models.dynamics import Dynamics

# A factor's loadings are those of the factors before it, if they differ by less than this share.
ALIKE = 1e-10


@dataclass(frozen=True, eq=False)
class Filtered:
    """A row for each date. `states` are the factors, within their domain.

    `surprises` are in standard deviations, given the dates before, and `log_spreads` are the logs
    of √(2π) times those deviations. `floored` marks the factors that had to be lifted to zero.
    """

    surprises: Array
    log_spreads: Array
    states: Array
    floored: np.ndarray

    @property
    def loglik(self) -> float:
        return float(-np.square(self.surprises).sum() / 2 - self.log_spreads.sum())


def filter_yields(problem: Problem, model: DeclaredModel, noise: float) -> Filtered:
    """The filter starts from the stationary law. `noise` is each yield's measurement error."""
    # statsmodels takes a second to import, which only this method should cost.
    from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

    sample, dynamics = problem.measured, model.dynamics
    if model.half_life() is None:
        raise InputError("Without mean reversion the filter has no stationary law to start from.")
    intercept, slopes = _loadings(problem, model)
    # In these units a factor's effect on the yields is the size of the noise.
    units = np.linalg.norm(slopes, axis=1) / noise + 1e-9
    count, squared = len(units), np.outer(units, units)
    slopes = slopes / (noise * units[:, None])
    gaps = (sample.quotes - intercept) * (sample.seen / noise)
    patterns, pattern_of = sample.patterns
    axes = _orthonormal(slopes * patterns[:, None])
    dated_axes = axes if len(axes) == 1 else axes[pattern_of]
    collapsed = np.einsum("...ij,...j->...i", dated_axes, gaps)

    lengths, which = sample.steps
    which = np.append(which, 0)
    flow, offset, variances = step_moments(dynamics, lengths)
    mean = np.linalg.solve(dynamics.reversion, dynamics.constant)
    usual = np.append(mean, 1.0)
    shocks = np.einsum("k,kij->ij", usual, dynamics.variance_loadings)
    if not (
        np.isfinite(collapsed).all() and np.isfinite(variances).all() and usual @ usual < 1e100
    ):
        raise InputError("The model has no finite yields or variance at these parameters.")
    system = KalmanFilter(k_endog=count, k_states=count)
    system.bind(np.ascontiguousarray(collapsed))
    system["design"] = _by_date(axes @ slopes.T, pattern_of)
    system["obs_cov"] = system["selection"] = np.eye(count)
    system["transition"] = _by_date(flow * np.outer(units, 1 / units), which)
    system["state_intercept"] = _by_date(offset * units, which)
    system["state_cov"] = _by_date(np.einsum("k,lkij->lij", usual, variances) * squared, which)
    system.initialize_known(
        mean * units, solve_continuous_lyapunov(dynamics.reversion, shocks) * squared
    )
    result = system.filter()
    roots = np.flatnonzero(dynamics.floors[:, 0] == 0)
    if roots.size:
        known = np.column_stack([_in_domain(result, roots)[0] / units, np.ones(len(which))])
        system["state_cov"] = np.einsum("tk,tkij->ijt", known, variances[which] * squared)
        result = system.filter()

    states, shortfalls = _in_domain(result, roots)
    scores, log_spreads = _standardised(result.forecasts_error, result.forecasts_error_cov)
    # Back among the tenors, the surprises do not depend on the choice of axes.
    surprises = gaps - np.einsum("...i,...ij->...j", collapsed, dated_axes)
    surprises += np.einsum("...i,...ij->...j", scores, dated_axes)
    quoted = -np.sort(-patterns)[pattern_of] * math.log(math.sqrt(2 * math.pi) * noise)
    quoted[:, :count] += log_spreads
    return Filtered(np.hstack([surprises, shortfalls]), quoted, states / units, shortfalls < 0)


def step_moments(dynamics: Dynamics, lengths: Array) -> tuple[Array, Array, Array]:
    """After each length, X has mean flow @ X + offset and covariance (X, 1) · variances.

    The covariance, the mean and the constant 1 together follow a linear differential equation.
    """
    reversion, n = dynamics.reversion, len(dynamics.factors)
    cells, identity = n * n, np.eye(n)
    generator = np.zeros((cells + n + 1,) * 2)
    one_side = np.einsum("ik,jl->ijkl", reversion, identity)
    generator[:cells, :cells] = -(one_side + one_side.transpose(1, 0, 3, 2)).reshape(cells, cells)
    generator[:cells, cells:] = dynamics.variance_loadings.reshape(n + 1, cells).T
    generator[cells:-1, cells:] = np.column_stack([-reversion, dynamics.constant])
    growth = propagate(generator, 0 * generator, lengths)[0][:, :-1, cells:]
    variances = growth[:, :cells].transpose(0, 2, 1).reshape(-1, n + 1, n, n)
    return growth[:, cells:, :n] + identity, growth[:, cells:, n], variances


def _in_domain(result: Any, roots: np.ndarray) -> tuple[Array, Array]:
    """The likeliest factors with the `roots` at or above zero, and how far each was below.

    That distance is in standard deviations and counts as a surprise. Otherwise a fit could follow
    the curves with negative factors, which the model does not have.
    """
    states, covariances = result.filtered_state.copy(), result.filtered_state_cov
    shortfalls = np.zeros((states.shape[1], len(roots)))
    for column, i in enumerate(roots):
        below, variance = np.minimum(states[i], 0), np.maximum(covariances[i, i], 1e-300)
        shortfalls[:, column] = below / np.sqrt(variance)
        states -= covariances[i] / variance * below
    states[roots] = np.maximum(states[roots], 0)
    return states.T, shortfalls


def _standardised(errors: Array, covariances: Array) -> tuple[Array, Array]:
    """Each error given those before it, in standard deviations, and the logs of these."""
    errors, covariances = errors.copy(), covariances.copy()
    for i in range(len(errors) - 1):
        lean = covariances[i + 1 :, i] / covariances[i, i]
        errors[i + 1 :] -= lean * errors[i]
        covariances[i + 1 :] -= lean[:, None] * covariances[i]
    spreads = np.sqrt(np.diagonal(covariances))
    return errors.T / spreads, np.log(spreads)


def _orthonormal(rows: Array) -> Array:
    """Gram and Schmidt's axes for each stack of rows, which move smoothly with them."""
    axes = np.zeros_like(rows)
    for i in range(rows.shape[1]):
        rest = rows[:, i : i + 1]
        for _ in range(2):  # the second turn removes the rounding of the first
            rest = rest - rest @ axes.mT @ axes
        size = np.linalg.norm(rest, axis=2, keepdims=True)
        axes[:, i : i + 1] = rest / np.where(size > ALIKE, size, np.inf)
    return axes


def _loadings(problem: Problem, model: DeclaredModel) -> tuple[Array, Array]:
    intercept, slopes = yield_loadings(model, problem.sample.tau)
    if model.submodel is None or problem.subsample is None:
        return intercept, slopes
    level, slope = yield_loadings(model.submodel.of(model), problem.subsample.tau)
    return np.append(intercept, level), np.hstack([slopes, np.vstack([0 * slope, slope])])


def _by_date(choices: Array, which: np.ndarray) -> Array:
    """With time as the last axis, of length 1 if nothing changes: the filter then settles."""
    return np.asfortranarray(np.moveaxis(choices if len(choices) == 1 else choices[which], 0, -1))
