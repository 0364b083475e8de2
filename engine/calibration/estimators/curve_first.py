"""Chattová's methodology 2: least squares on the curves, and the likelihood on what is left."""

import math
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from engine.arrays import Array
from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.estimators.likelihood_first import history_then_risk
from engine.calibration.estimators.mle import MaximumLikelihood, history_alone
from engine.calibration.inputs.sample import Sample
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.objectives.curves import model_curves
from engine.calibration.objectives.equations import Equations
from engine.calibration.objectives.likelihood import factor_residuals
from engine.calibration.objectives.penalties import Penalties
from engine.calibration.objectives.short_rate import at_rates
from engine.calibration.parameters.normal_form import in_normal_form
from engine.calibration.problem import Problem, Solution
from engine.calibration.solvers.gaussian import ClosedForm
from engine.calibration.solvers.level import history_mean, with_history_level
from engine.calibration.solvers.optimise import SearchFailed, hessian, inverse, lowest_point
from engine.calibration.solvers.search import curves_then_history
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.parameters import Role
from engine.progress import Progress, quietly

SWITCHED = (
    "The curves give no usable volatility (such as a variance at or below zero), so it was taken "
    "from the history instead."
)
FLAT = (
    "The objective is nearly flat: halving or doubling the speed changes F by less than 1%, so "
    "the curves say little about it."
)
FAR_RATIO = 2.0
# Curves that push a volatility below this share of the history's are asking for none.
LEAST_SHARE = 0.05


def far_volatility(ratio: float) -> tuple[str, ...]:
    """A note if the curves' volatility, `ratio` times the history's, is far from it."""
    if 1 / FAR_RATIO < ratio < FAR_RATIO:
        return ()
    return (
        f"The volatility from the curves is {ratio:,.{0 if ratio > 10 else 2}f} times that of the "
        "history, so simulated paths will not look like the past. For paths, take σ from the "
        "history.",
    )


class ClosedCurveFirst(ClosedForm):
    @cached_property
    def likeliest(self) -> Solution:
        return ClosedForm(history_alone(self.problem)).solve()

    @property
    def history_variance(self) -> float:
        """The short quote's, at the free maximum of its likelihood; or σ², if that is held."""
        return float(self.sigma or self.likeliest.model.dynamics.sigmas[0]) ** 2

    def history_variances(self, speeds: Array) -> Array:
        """A short yield moves less than the short rate, and the more so the higher the speed."""
        loadings = np.ones_like(speeds) if self.sigma else self.quote(speeds).own[:, 0]
        return self.history_variance / loadings**2

    def far_note(self, speeds: Array, variances: Array) -> tuple[str, ...]:
        try:
            return far_volatility(math.sqrt(variances[0] / self.history_variances(speeds)[0]))
        except InputError:  # the history gives no volatility to compare with
            return ()

    @cached_property
    def _own_speed(self) -> float | None:
        """The best speed with σ² from the curves too, if that is wanted and comes out positive."""
        if self.sigma is not None or self.problem.sigma_from == "history":
            return None

        def cost(speeds: Array) -> Array:
            profile = self.curves.profile(speeds)
            return profile.objective(np.nan_to_num(profile.best_variance))

        speed = lowest_point(cost, self.speeds)
        return speed if self.curves.profile(np.array([speed])).best_variance[0] > 0 else None

    def variances(self, speeds: Array) -> Array:
        if self._own_speed is None:
            return self.history_variances(speeds)
        own = self.curves.profile(speeds).best_variance
        return own if (own > 0).all() else np.where(own > 0, own, self.history_variances(speeds))

    def solve(self) -> Solution:
        speed = self.speed
        if speed is None:
            speed = self._own_speed or lowest_point(self.scores, self.speeds)
        speeds, names = np.array([speed]), self.names
        variances = self.variances(speeds)
        own = self._own_speed is not None and self.curves.profile(speeds).best_variance[0] > 0
        by_curves = {names.speed, names.risk, *([names.volatility] if own else [])}
        notes = self.far_note(speeds, variances) if own else ()
        if not own and self.sigma is None and self.problem.sigma_from == "curves":
            notes = (SWITCHED,)
        at_edge = (
            self.speed is None and not self.speeds[0] * 1.001 < speed < self.speeds[-1] / 1.001
        )
        if self.speed is None and not at_edge:
            here, *around = self.scores(speeds * [1, 0.5, 2])
            notes += (FLAT,) if max(around) < 1.01 * here else ()
        return replace(
            self.solution(speeds, variances, by_curves),
            notes=notes,
            at_edge=frozenset([names.speed] if at_edge else []),
            history=None if own or self.sigma else self.likeliest.model,
        )


class CurveFirstEquations(Equations):
    def first_stage(self) -> tuple[np.ndarray, Array, Array]:
        """What the history's own fit knows of the volatility, with its drift unknown too."""
        kept, slopes, information = super().first_stage()
        if history := self.solution.history:
            shape = self.problem.free_with_role(Role.VOLATILITY, Role.ELASTICITY)
            names = set(shape) - self.solution.by_curves - self.solution.at_edge
            kept, criteria = self.among_moving(names), Criteria(history_alone(self.problem))
            x = criteria.transform.encode(history)
            moving = ~criteria.transform.mask(criteria.transform.at_edge(x))
            covariance = inverse(-hessian(criteria.loglik, x, criteria.box(moving))[1])
            its = criteria.transform.mask(names)[moving]
            widths = np.diag(self.shape_errors(criteria, x, moving, covariance)[its])
            covariance = covariance[np.ix_(its, its)]
            slopes[np.ix_(kept, kept)] = own = inverse(covariance)
            information[np.ix_(kept, kept)] = own @ widths @ covariance @ widths @ own
        return kept, slopes, information

    def shape_errors(
        self, criteria: Criteria, x: Array, moving: np.ndarray, covariance: Array
    ) -> Array:
        """The history's errors, as multiples of those that its `covariance` gives."""
        return np.ones(len(covariance))


class CurveFirst(Estimator):
    key, title = "curve-first", "Curves first"
    summary = "Fits the yield curves as closely as it can, and takes the rest from the history."
    speed_from, reverts = Evidence.CURVES, True
    closed_form: ClassVar[type[ClosedForm] | None] = ClosedCurveFirst
    equations: ClassVar[type[Equations]] = CurveFirstEquations

    def search(self, problem: Problem, near: Solution | None, progress: Progress) -> Solution:
        if near:  # a refit keeps its source of σ
            shape = [] if near.matched else problem.free_with_role(Role.VOLATILITY, Role.ELASTICITY)
            kept = {name: getattr(near.model, name) for name in shape if name not in near.by_curves}
            problem = problem.under(near).holding(**kept)
            found = curves_then_history(problem, [near], near.matched, near, progress)
            return replace(found, nested=near.nested)
        if problem.roles.hidden:
            fit = self.match_shocks(problem, self._fit(problem, progress), progress)
            return _hidden_volatility(problem.under(fit), fit, progress)
        shape = problem.free_with_role(Role.VOLATILITY, Role.ELASTICITY)
        if not shape:
            return self._fit(problem, progress)
        progress(0.0, "Maximising the likelihood")
        history = MaximumLikelihood().search(history_alone(problem), None, quietly)
        kept = self._shape(problem, history.model, at_rates(problem.sample, None))
        fit = self._fit(problem.holding(**kept), progress)
        problem = problem.under(history).under(fit)
        if problem.sample.read_tau:  # the rates that the yields imply are now known
            implied = history_alone(problem, fit.model)
            kept = self._shape(
                problem, history_then_risk(implied, history, quietly).model, implied.sample
            )
            start = Solution(fit.model.with_values(**kept))
            fit = replace(
                curves_then_history(problem.holding(**kept), [start], False, None, quietly),
                notes=fit.notes,
            )
        if problem.sigma_from == "curves" and (name := problem.roles.factors[0].volatility) in kept:
            sigma = kept.pop(name)
            own = _own_volatility(problem.holding(**kept), fit, progress)
            ratio = getattr(own.model, name) / sigma if own else 0.0
            notes = fit.notes
            fit = replace(fit, notes=(*notes, SWITCHED))
            if own and ratio > LEAST_SHARE:
                fit = replace(own, notes=(*notes, *far_volatility(ratio)))
        return replace(
            fit,
            notes=(*history.notes, *fit.notes),
            at_edge=fit.at_edge | (history.at_edge & set(shape)),
            history=history.model,
            nested=history.nested,
        )

    def _shape(self, problem: Problem, history: DeclaredModel, sample: Sample) -> dict[str, float]:
        """The free volatility and elasticity, from the history's fit to that sample."""
        kept = {name: getattr(history, name) for name in problem.free_with_role(Role.ELASTICITY)}
        volatility = problem.free_with_role(Role.VOLATILITY)
        return kept | dict.fromkeys(volatility, self.volatility(history, sample))

    def volatility(self, model: DeclaredModel, sample: Sample) -> float:
        return model.dynamics.factors[0].sigma

    def level(self, series: Array, years: float) -> float:
        return history_mean(series, years)

    def _fit(self, problem: Problem, progress: Progress) -> Solution:
        def search(stated: Problem, starts: list[Solution], report: Progress) -> Solution:
            return curves_then_history(stated, starts, bool(stated.roles.hidden), None, report)

        return with_history_level(search, problem, progress, self.level, not self.shrinks_drift)

    def match_shocks(self, problem: Problem, fit: Solution, progress: Progress) -> Solution:
        """The drift that the likelihood has now chosen bears a little on the shocks' size."""
        found = curves_then_history(problem.under(fit), [fit], True, fit, progress)
        return in_normal_form(problem, replace(found, notes=fit.notes))


def _own_volatility(problem: Problem, fit: Solution, progress: Progress) -> Solution | None:
    """The fit with volatilities from the curves, started from the history's and from far above."""
    louder = {
        name: getattr(fit.model, name) * multiple
        for role, multiple in ((Role.VOLATILITY, 5), (Role.RISK, 1 / 5))
        for name in problem.free_with_role(role)
    }
    starts = [fit] if problem.roles.hidden else [fit, Solution(fit.model.with_values(**louder))]
    try:
        return curves_then_history(
            problem, starts, False, None, lambda done, text: progress(0.5 + 0.8 * done, text)
        )
    except SearchFailed:
        return None


def _hidden_volatility(problem: Problem, fit: Solution, progress: Progress) -> Solution:
    """`fit` makes the solved factors move as the model says. The curves may ask for another σ."""
    loud = problem.free_with_role(Role.VOLATILITY, Role.CORRELATION)
    if problem.sigma_from == "history" or not loud:
        return fit
    own = _own_volatility(problem, fit, progress)
    if own is None or own.at_edge & set(loud):
        return replace(fit, notes=(*fit.notes, SWITCHED))
    own, sample = in_normal_form(problem, own), problem.searched
    factors = model_curves(own.model, sample)[0]
    mismatches = Penalties(problem.without(*problem.hold)).mismatches(own.model, factors)
    if not mismatches.mean(axis=0)[: factors.shape[1]].max() < -2 * np.log(LEAST_SHARE):
        return replace(fit, notes=(*fit.notes, SWITCHED))
    ratio = 1 / factor_residuals(own.model, sample, factors).std()
    return replace(own, notes=(*fit.notes, *far_volatility(ratio)))
