"""For an observed Gaussian rate, all but the speed has a closed form, and the speed is scanned."""

import math
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.gaussian_sums import (
    CurveSums,
    HistorySums,
    YieldTerms,
    yield_terms,
)
from engine.calibration.objectives.likelihood import no_randomness, reversion_slope, zigzag
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.problem import FASTEST, SLOWEST, Problem, Solution
from engine.calibration.solvers.optimise import SearchFailed, lowest_point
from engine.models.cores.gaussian import GaussianModel
from engine.models.parameters import Role

SPEEDS = np.geomspace(SLOWEST, FASTEST, 161)
# A likelihood is searched from this much growth over the sample to this much decay in a step.
MOST_E_FOLDS = 12.0
VASICEK_ROLES = [
    {Role.SPEED, level, Role.VOLATILITY, Role.RISK} for level in (Role.LEVEL, Role.DRIFT)
]


def has_closed_form(Model: ModelClass) -> bool:
    """Whether the rate is observed, and its own parameters are those of Vasicek's."""
    roles = parameter_map(Model)
    own = {p.role for p in roles.own} - {Role.CORRELATION}
    return issubclass(Model, GaussianModel) and not roles.hidden and own in VASICEK_ROLES


def why_not_vasicek(Model: ModelClass) -> str | None:
    if has_closed_form(Model) and not Model.submodel:
        return None
    return f"This method rests on Vasicek's formulas and does not apply to {Model.title}."


class ClosedForm:
    """As it stands, the history chooses all but the price of risk. Estimators vary the steps."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.sample, known = problem, problem.sample, problem.known
        self.names = names = problem.roles.factors[0]
        self.speed, self.level = known.get(names.speed), known.get(names.level)
        self.sigma = known.get(names.volatility)
        self.template = problem.Model(**known)
        sub = self.template.submodel
        self.leader = sub.of(self.template).dynamics.factors[0] if sub else None

    @cached_property
    def history(self) -> HistorySums:
        return HistorySums(self.sample, self.leader)

    @cached_property
    def curves(self) -> CurveSums:
        return CurveSums(self.sample, self.leader)

    @cached_property
    def speeds(self) -> Array:
        """Those that the curves are scanned over."""
        return np.append(SPEEDS[self.problem.fastest > SPEEDS * 1.001], self.problem.fastest)

    def solve(self) -> Solution:
        speeds = np.array([self.history_speed() if self.speed is None else self.speed])
        by_curves = {self.names.risk} if self.problem.method.uses_curves else set()
        return self.solution(speeds, self.variances(speeds), by_curves)

    def scores(self, speeds: Array) -> Array:
        """The scan: what the fit scores when it is held at each speed."""
        if not self.problem.method.uses_curves:
            return self.estimates(speeds)[2]
        return self.curves.profile(speeds).objective(self.variances(speeds))

    def variances(self, speeds: Array) -> Array:
        return self.estimates(speeds)[1]

    def estimates(self, speeds: Array) -> tuple[Array, Array, Array]:
        return self.likelihood(speeds)

    def likelihood(
        self, speeds: Array, variances: Array | None = None
    ) -> tuple[Array, Array, Array]:
        """(m, σ², log-likelihood) at each speed, with what is held."""
        if variances is None and self.sigma is not None:
            variances = np.full(len(speeds), self.sigma**2)
        constants = None
        if self.level is not None:
            constants = self.level * (speeds if self.names.level_is_mean else np.ones_like(speeds))
        elif self.names.level_is_mean and self.speed == 0 and not speeds.any():
            constants = speeds
        profile = self.history.profile(speeds)
        if not self.sample.read_tau:
            return profile.best(constants, variances)
        # The quote's constant adds to m. It depends on α, which without curves is m itself.
        quote, spread = self.quote(speeds), profile.best(None, variances)[1]
        own, _, base, drift, convexity = (term[:, 0] for term in quote)
        gain, added = 1 + speeds * drift / own, base + convexity * spread
        if self.problem.method.uses_curves:
            curves = self.curves.profile(speeds)
            gain, added = np.ones_like(own), added + drift * (curves.alpha + curves.tilt * spread)
        added *= speeds / own
        found = profile.best(None if constants is None else gain * constants + added, variances)
        return (found[0] - added) / gain, *found[1:]

    def quote(self, speeds: Array) -> YieldTerms:
        """The terms of the short column."""
        return yield_terms(speeds, np.array([self.sample.read_tau]), self.leader)

    def history_speed(self) -> float:
        lengths, years = self.history.lengths, self.sample.years
        usual = float(lengths[self.history.gram[:, 0, 0].argmax()])
        slope = reversion_slope(self.sample.observed[:, 0])
        if len(lengths) == 1 and not self.leader and self.level is None and self.sigma is None:
            return -math.log1p(slope) / usual
        ends = np.arcsinh([-MOST_E_FOLDS, MOST_E_FOLDS * years / usual])
        grid = np.sinh(np.linspace(ends[0], ends[1], 64)) / years
        speed = lowest_point(lambda speeds: -self.likelihood(speeds)[2], grid)
        if speed >= grid[-2]:
            raise zigzag()
        return speed

    def solution(self, speeds: Array, variances: Array, by_curves: set[str]) -> Solution:
        names, speed, variance = self.names, float(speeds[0]), float(variances[0])
        if variance < 1e-16 * self.sample.typical_rate**2:
            raise no_randomness()
        constant = float(self.likelihood(speeds, variances)[0][0])
        level = constant
        if names.level_is_mean:
            level = constant / speed if speed else float(self.sample.observed.mean())
        values = {names.speed: speed, names.volatility: self.sigma or math.sqrt(variance)}
        values[names.level] = level if self.level is None else self.level
        if names.risk in by_curves:
            profile = self.curves.profile(speeds)
            alpha = float(profile.alpha[0] + profile.tilt[0] * variance)
            values[names.risk] = (constant - alpha) / values[names.volatility]
        if not np.isfinite(list(values.values())).all():
            raise SearchFailed
        return Solution(self.template.with_values(**values), frozenset(by_curves))
