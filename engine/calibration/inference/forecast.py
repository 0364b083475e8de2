"""A forecast of the short column: the model's law, widened by what its estimates leave unknown.

Rates trend for months, so daily changes understate a year's risk. The spread is therefore at least
what the quarterly moves of the tenor nearest a year imply. It then grows for the error in the
drift, and takes Student's tails for the error in the spread itself.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from engine.arrays import Array
from engine.calibration.inputs.sample import WEEK
from engine.calibration.parameters.prior import shrunk_speed
from engine.calibration.problem import Problem
from engine.models.base import DeclaredModel
from engine.models.cores.linear import decay, transition
from engine.models.laws.base import Law, PointLaw
from engine.models.laws.student import TwoPieceStudent

QUARTER = 0.25
FREEDOM_A_YEAR, LEAST_FREEDOM = 4.0, 3.0
# The model's own law is read at its median and at the ends of this band.
LEVELS = (0.05, 0.5, 0.95)
NUDGE = 1e-6


class Forecaster:
    def __init__(self, problem: Problem, model: DeclaredModel) -> None:
        self.sample, self.model = problem.sample, model
        solved = not problem.Model.observed or problem.method.filters
        is_yield = solved and self.sample.short_tau > WEEK + 1e-9
        self.tau = np.array([self.sample.short_tau if is_yield else self.sample.read_tau])

    def latest(self, horizon: float, states: Array) -> Law:
        """From the last date. Its quote may be missing, so the model's last error is carried."""
        errors = self.sample.short_quotes - self.model.yields_at(self.tau, states)[:, 0]
        last = np.append(0.0, errors[np.isfinite(errors)])[-1]
        return self.law(horizon, states[-1], float(self.quote_at(states[-1]) + last))

    def quote_at(self, state: Array) -> float:
        return float(self.model.yields_at(self.tau, state[None])[0, 0])

    def law(self, horizon: float, state: Array, quote: float) -> Law:
        """From a date with that state and that quote of the short column."""
        low, median, high = self.model.with_state(state).law(horizon).ppf(LEVELS)
        if not horizon:
            return PointLaw(quote)
        middle, multiple = self._in_column(float(horizon), state, float(median))
        own = multiple * np.array([median - low, high - median]) / ndtri(LEVELS[-1])
        years, speed = self.sample.years, self._speed
        # horizon / years for a random walk, and less as the rate reverts.
        drift_error = decay(speed, horizon) ** 2 / decay(2 * speed, horizon) / years
        below, above = np.maximum(own, self._spread(horizon)) * math.sqrt(1 + drift_error)
        freedom = max(FREEDOM_A_YEAR * years, LEAST_FREEDOM)
        return TwoPieceStudent(quote + middle - self.quote_at(state), below, above, freedom)

    @np.errstate(all="ignore")
    def _in_column(self, horizon: float, state: Array, median: float) -> tuple[float, float]:
        """The column's median, and its spread as a multiple of the short rate's."""
        if not self.tau[0]:
            return median, 1.0
        dynamics, weights = self.model.dynamics, self.model.dynamics.weights
        sizes = dynamics.volatilities(np.maximum(state[:, None], dynamics.floors + NUDGE))
        shocks = dynamics.correlation * sizes * sizes.T
        flow, offset, covariance = (
            each[0]
            for each in transition(
                dynamics.constant, dynamics.reversion, shocks, np.array([horizon])
            )
        )
        mean, along = flow @ state + offset, covariance @ weights
        centre = mean + along * (median - dynamics.offset - weights @ mean) / (weights @ along)
        centre = np.maximum(centre, dynamics.floors[:, 0])
        points = np.vstack([centre, centre + NUDGE * np.eye(len(state))])
        middle, *moved = self.model.yields_at(self.tau, points)[:, 0]
        slopes = (np.array(moved) - middle) / NUDGE
        return float(middle), math.sqrt(slopes @ covariance @ slopes / (weights @ along))

    @cached_property
    def _reference(self) -> tuple[Array, Array]:
        """The times and quotes of the tenor nearest a year, among those quoted on most dates."""
        sample = self.sample
        quotes = np.column_stack([sample.short_quotes, sample.market])
        counts = np.isfinite(quotes).sum(axis=0)
        distances = np.abs(np.log(np.fmax(np.append(sample.short_tau, sample.tau), WEEK)))
        series = quotes[:, np.where(2 * counts > counts.max(), distances, np.inf).argmin()]
        return sample.clock[np.isfinite(series)] * sample.dt, series[np.isfinite(series)]

    @cached_property
    def _speed(self) -> float:
        times, series = self._reference
        return shrunk_speed(series, float(times[-1] - times[0]))

    def _spread(self, horizon: float) -> float:
        """From moves over a quarter, or over less where the horizon or the history is short."""
        times, series = self._reference
        lag = min(horizon, QUARTER, float(times[-1] - times[0]) / 2)
        ends = np.searchsorted(times, times + lag * (1 - 1e-6))
        starts = np.flatnonzero(ends < len(times))
        moves, spans = (each[ends[starts]] - each[starts] for each in (series, times))
        # A move's variance is 2(1 − e^(−κt)) times the stationary one.
        variance = np.mean(moves**2 / decay(self._speed, spans))
        return math.sqrt(variance * decay(2 * self._speed, horizon))
