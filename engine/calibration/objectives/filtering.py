"""A Gaussian model's yields as a state-space system, on statsmodels' Kalman filter.

Each date's yields are first projected onto the factors' loadings (Jungbacker and Koopman's
collapse), so the filter's cost does not grow with the number of tenors.
"""

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from engine.arrays import Array
from engine.calibration.objectives.curves import yield_loadings
from engine.calibration.problem import Problem
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.cores.linear import transition


class YieldFilter:
    """The filter starts from the stationary law. `noise` is each yield's measurement error."""

    def __init__(self, problem: Problem, model: DeclaredModel, noise: float) -> None:
        # statsmodels takes a second to import, which only this method should cost.
        from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

        sample, dynamics = problem.measured, model.dynamics
        if model.half_life() is None:
            raise InputError(
                "Without mean reversion the filter has no stationary law to start from."
            )
        intercept, slopes = _loadings(problem, model)
        # In these units a factor's effect on the yields is the size of the noise.
        self.units = units = np.linalg.norm(slopes, axis=1) / noise + 1e-9
        slopes = slopes / (noise * units[:, None])
        gaps = (sample.quotes - intercept) * (sample.seen / noise)
        patterns, pattern_of = sample.patterns
        strengths, axes = np.linalg.eigh((slopes * patterns[:, None]) @ slopes.T)
        roots = np.sqrt(np.where(strengths > 1e-13, strengths, 0.0))[:, None]
        projections = axes / np.where(roots > 0, roots, np.inf)
        collapsed = np.einsum("ti,tij->tj", gaps @ slopes.T, projections[pattern_of])
        count, squared = len(units), np.outer(units, units)
        constants = patterns.sum(axis=1) * np.log(2 * np.pi * noise**2) - count * np.log(2 * np.pi)
        unexplained = np.vecdot(gaps, gaps) - np.einsum("tj,tj->t", collapsed, collapsed)
        self.remainder: Array = -(unexplained + constants[pattern_of]) / 2

        lengths, which = sample.steps
        which = np.append(which, 0)
        flow, offset, covariance = transition(
            dynamics.constant, dynamics.reversion, dynamics.covariance, lengths
        )
        self.system = system = KalmanFilter(k_endog=count, k_states=count)
        system.bind(np.ascontiguousarray(collapsed))
        system["design"] = _by_date((axes * roots).transpose(0, 2, 1), pattern_of)
        system["obs_cov"] = system["selection"] = np.eye(count)
        system["transition"] = _by_date(flow * np.outer(units, 1 / units), which)
        system["state_intercept"] = _by_date(offset * units, which)
        system["state_cov"] = _by_date(covariance * squared, which)
        system.initialize_known(
            np.linalg.solve(dynamics.reversion, dynamics.constant) * units,
            solve_continuous_lyapunov(dynamics.reversion, dynamics.covariance) * squared,
        )

    def logliks(self) -> Array:
        """Each date's log-likelihood, given the dates before."""
        return np.asarray(self.system.loglikeobs() + self.remainder)

    def run(self) -> tuple[Array, Array]:
        """The same, and the filtered factors."""
        result = self.system.filter()
        return result.llf_obs + self.remainder, result.filtered_state.T / self.units


def _loadings(problem: Problem, model: DeclaredModel) -> tuple[Array, Array]:
    intercept, slopes = yield_loadings(model, problem.sample.tau)
    if model.submodel is None or problem.subsample is None:
        return intercept, slopes
    level, slope = yield_loadings(model.submodel.of(model), problem.subsample.tau)
    return np.append(intercept, level), np.hstack([slopes, np.vstack([0 * slope, slope])])


def _by_date(choices: Array, which: np.ndarray) -> Array:
    """With time as the last axis, of length 1 if nothing changes: the filter then settles."""
    return np.asfortranarray(np.moveaxis(choices if len(choices) == 1 else choices[which], 0, -1))
