"""The thesis's two orders, and what lies between them, for a Gaussian rate that is observed."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar

from engine.arrays import Array
from engine.calibration.estimators import registry as m
from engine.calibration.inference.notes import FLAT, SWITCHED, far_volatility
from engine.calibration.inputs.problem import FASTEST, SLOWEST, Problem, Solution
from engine.calibration.objectives.gaussian_sums import CurveSums, HistorySums
from engine.calibration.objectives.likelihood import no_randomness, reversion_slope, zigzag
from engine.calibration.parameters.roles import factor_names, scan_key
from engine.calibration.solvers.optimise import SearchFailed
from engine.errors import InputError

SPEEDS = np.geomspace(SLOWEST, FASTEST, 161)
# A likelihood is searched from this much growth over the sample to this much decay in a step.
MOST_E_FOLDS = 12.0


def lowest_point(cost: Callable[[Array], Array], grid: Array) -> float:
    """The grid's best point, polished between its neighbours."""
    costs = np.nan_to_num(cost(grid), nan=np.inf)
    best = int(costs.argmin())
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(
        lambda x: float(cost(np.array([x]))[0]),
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-7 * (high - low)},
    )
    return float(found.x if found.fun < costs[best] else grid[best])


class GaussianLeg:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.sample = problem, problem.sample
        self.names = names = factor_names(problem.Model)[0]
        fixed, key = problem.fixed, scan_key(problem.Model)
        self.sign = -1.0 if key == "beta" else 1.0
        self.speed = self.sign * fixed.pop(key) if key in fixed else fixed.get(names.speed)
        self.level, self.sigma = fixed.get(names.level), fixed.get(names.volatility)
        self.template = problem.Model(**fixed)
        euro = self.template.submodel and self.template.submodel.of(self.template)
        self.euro = euro.dynamics.factors[0] if euro else None
        self.history = HistorySums(self.sample, self.euro)

    @cached_property
    def curves(self) -> CurveSums:
        return CurveSums(self.sample, self.euro)

    def solve(self) -> Solution:
        method = self.problem.method
        if method == m.CURVE_FIRST:
            return self.curve_first()
        if method == m.FRONTIER:
            return self.between(self.problem.tradeoff)
        speed = self.likeliest_speed() if self.speed is None else self.speed
        return self.likelihood_first(speed)

    def scores(self, speeds: Array) -> Array:
        """The scan: what the fit scores when it is held at each speed."""
        if self.problem.method in m.FROM_HISTORY:
            return self._estimates(speeds)[2]
        profile = self.curves.profile(speeds)
        if self.problem.method == m.CURVE_FIRST:
            return profile.objective(self._curve_variances(speeds))
        if self.problem.method == m.FRONTIER:
            return profile.objective(
                self._frontier_variances(speeds, self._allowed(self.problem.tradeoff))
            )
        return profile.objective(self._estimates(speeds)[1])

    def likelihood(
        self, speeds: Array, variances: Array | None = None
    ) -> tuple[Array, Array, Array]:
        """(m, σ², log-likelihood) at each speed, with what is held."""
        if variances is None and self.sigma is not None:
            variances = np.full(len(speeds), self.sigma**2)
        level = self.level
        if self.problem.method == m.MOMENTS and level is None:
            level = float(self.sample.observed.mean())
        constants = None
        if level is not None:
            constants = level * (speeds if self.names.level_is_mean else np.ones_like(speeds))
        elif self.names.level_is_mean and self.speed == 0 and not speeds.any():
            constants = speeds
        return self.history.profile(speeds).best(constants, variances)

    def _estimates(self, speeds: Array) -> tuple[Array, Array, Array]:
        found = self.likelihood(speeds)
        if self.problem.method == m.OLS and self.sigma is None:
            steps = len(self.sample) - 1
            lost = (self.speed is None) + (self.level is None)
            return self.likelihood(speeds, found[1] * steps / (steps - lost))
        return found

    def likeliest_speed(self) -> float:
        lengths = self.history.lengths
        usual = float(lengths[self.history.gram[:, 0, 0].argmax()])
        slope = reversion_slope(self.sample.observed[:, 0])
        if self.problem.method == m.MOMENTS and (slope := self._autocorrelation() - 1) <= -1:
            raise zigzag()
        plain = len(lengths) == 1 and not self.euro and self.level is None and self.sigma is None
        if plain or self.problem.method == m.MOMENTS:
            return -math.log1p(slope) / usual
        years = self.sample.years
        ends = np.arcsinh([-MOST_E_FOLDS, MOST_E_FOLDS * years / usual])
        grid = np.sinh(np.linspace(ends[0], ends[1], 64)) / years
        speed = lowest_point(lambda speeds: -self.likelihood(speeds)[2], grid)
        if speed >= grid[-2]:
            raise zigzag()
        return speed

    def _autocorrelation(self) -> float:
        """At lag one. Written in the squared changes, it extends to steps of other lengths."""
        rates = self.sample.observed[:, 0] - self.sample.observed.mean()
        lengths, which = self.sample.steps
        multiples = lengths[which] / lengths[np.bincount(which).argmax()]
        changes = np.diff(rates) ** 2 @ (1 / multiples) + rates[0] ** 2 + rates[-1] ** 2
        return float(1 - changes / (2 * rates @ rates))

    @cached_property
    def history_variance(self) -> float:
        """σ² of the free maximum of the likelihood, unless σ is held."""
        if self.sigma is not None:
            return self.sigma**2
        free = self
        if self.speed is not None or self.level is not None:
            free = GaussianLeg(self.problem.history_alone())
        return float(free.likelihood(np.array([free.likeliest_speed()]))[1][0])

    def _far_note(self, variance: float) -> tuple[str, ...]:
        try:
            return far_volatility(math.sqrt(variance / self.history_variance))
        except InputError:  # the history gives no volatility to compare with
            return ()

    @cached_property
    def _curves_own(self) -> float | None:
        """The best speed with σ² from the curves too, if that is wanted and comes out positive."""
        if self.sigma is not None or self.problem.sigma_from == "history":
            return None

        def cost(speeds: Array) -> Array:
            profile = self.curves.profile(speeds)
            return profile.objective(np.nan_to_num(profile.best_variance))

        speed = lowest_point(cost, SPEEDS)
        return speed if self.curves.profile(np.array([speed])).best_variance[0] > 0 else None

    def _curve_variances(self, speeds: Array) -> Array:
        if self._curves_own is None:
            return np.full(len(speeds), self.history_variance)
        variances = self.curves.profile(speeds).best_variance
        return (
            variances
            if (variances > 0).all()
            else np.where(variances > 0, variances, self.history_variance)
        )

    @cached_property
    def curve_speed(self) -> float:
        if self.speed is not None:
            return self.speed
        return self._curves_own or lowest_point(
            lambda speeds: self.curves.profile(speeds).objective(self.history_variance), SPEEDS
        )

    def curve_first(self) -> Solution:
        speeds = np.array([self.curve_speed])
        variances = self._curve_variances(speeds)
        own = self._curves_own is not None and self.curves.profile(speeds).best_variance[0] > 0
        by_curves = {self.names.speed, self.names.risk, *([self.names.volatility] if own else [])}
        notes = self._far_note(variances[0]) if own else ()
        if not own and self.sigma is None and self.problem.sigma_from == "curves":
            notes = (SWITCHED,)
        at_edge = self.speed is None and not SPEEDS[0] * 1.001 < speeds[0] < SPEEDS[-1] / 1.001
        if self.speed is None and not at_edge:
            here, *around = self.scores(speeds * [1, 0.5, 2])
            notes += (FLAT,) if max(around) < 1.01 * here else ()
        edge = frozenset([self.names.speed] if at_edge else [])
        found = replace(self._solution(speeds, variances, by_curves), notes=notes, at_edge=edge)
        if own or self.sigma is not None:
            return found
        return replace(found, history=GaussianLeg(self.problem.history_alone()).solve().model)

    def likelihood_first(self, speed: float) -> Solution:
        speeds = np.array([speed])
        by_curves = set() if self.problem.method in m.FROM_HISTORY else {self.names.risk}
        return self._solution(speeds, self._estimates(speeds)[1], by_curves)

    @cached_property
    def _ends(self) -> tuple[Solution, Solution]:
        """Likelihood-first, and curve-first with σ free to follow the curves."""
        likeliest = GaussianLeg(replace(self.problem, method=m.LIKELIHOOD_FIRST)).solve()
        closest = GaussianLeg(replace(self.problem, method=m.CURVE_FIRST, sigma_from="curves"))
        return likeliest, closest.solve()

    def _point(self, solution: Solution) -> tuple[float, float]:
        """The speed and F of a solution."""
        factor = solution.model.dynamics.factors[0]
        profile = self.curves.profile(np.array(factor.reversion[:1]))
        return factor.reversion[0], float(profile.objective(factor.sigma**2)[0])

    def _allowed(self, tradeoff: float) -> float:
        """The F allowed: it falls geometrically from one end of the frontier to the other."""
        (_, first), (_, last) = map(self._point, self._ends)
        return float(first ** (1 - tradeoff) * min(first, last) ** tradeoff)

    def _frontier_variances(self, speeds: Array, allowed: float) -> Array:
        """The likeliest σ² that keeps F within `allowed`, or else comes closest to that."""
        likeliest = self.likelihood(speeds)[1]
        if self.sigma is not None:
            return likeliest
        profile = self.curves.profile(speeds)
        centre = profile.best_variance
        room = np.sqrt(np.maximum(allowed - profile.objective(centre), 0) / profile.bend)
        clipped = np.clip(likeliest, centre - room, centre + room)
        return np.where(clipped > 0, clipped, likeliest)

    def between(self, tradeoff: float) -> Solution:
        """The highest likelihood among the parameters whose F is within the trade-off's share."""
        if tradeoff in (0, 1):
            return self._ends[int(tradeoff)]
        allowed = self._allowed(tradeoff)
        (first, worst), (last, best) = map(self._point, self._ends)
        if worst <= best:
            return self._ends[0]
        speeds = np.unique([first, last] if self.speed is not None else [first, last, *SPEEDS[::2]])
        for _ in range(9):  # each round looks closer around the best admissible speed
            variances = self._frontier_variances(speeds, allowed)
            admissible = self.curves.profile(speeds).objective(variances) <= allowed * (1 + 1e-9)
            i = int(np.where(admissible, self.likelihood(speeds, variances)[2], -np.inf).argmax())
            chosen = speeds[i : i + 1], variances[i : i + 1]
            near = np.linspace(speeds[max(i - 1, 0)], speeds[min(i + 1, len(speeds) - 1)], 12)
            speeds = np.unique([*near, speeds[i]])
        return replace(
            self._solution(*chosen, {self.names.risk}), notes=self._far_note(chosen[1][0])
        )

    def _solution(self, speeds: Array, variances: Array, by_curves: set[str]) -> Solution:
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
