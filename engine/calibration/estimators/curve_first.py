"""Chattová's methodology 2: least squares on the curves, and the likelihood on what is left."""

import math
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from engine.arrays import Array
from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.estimators.likelihood_first import history_then_risk
from engine.calibration.estimators.mle import history_alone
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.objectives.curves import model_curves
from engine.calibration.objectives.equations import Equations
from engine.calibration.objectives.likelihood import factor_residuals
from engine.calibration.parameters.normal_form import in_normal_form
from engine.calibration.problem import Problem, Solution
from engine.calibration.solvers.gaussian import SPEEDS, ClosedForm
from engine.calibration.solvers.nesting import with_nested
from engine.calibration.solvers.optimise import SearchFailed, hessian, inverse, lowest_point
from engine.calibration.solvers.search import curves_then_history
from engine.errors import InputError
from engine.models.parameters import Role
from engine.progress import Progress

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
    def _likeliest(self) -> Solution:
        return ClosedForm(history_alone(self.problem)).solve()

    @property
    def history_variance(self) -> float:
        """σ² of the free maximum of the likelihood, unless σ is held."""
        return float(self.sigma or self._likeliest.model.dynamics.sigmas[0]) ** 2

    def far_note(self, variance: float) -> tuple[str, ...]:
        try:
            return far_volatility(math.sqrt(variance / self.history_variance))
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

        speed = lowest_point(cost, SPEEDS)
        return speed if self.curves.profile(np.array([speed])).best_variance[0] > 0 else None

    def variances(self, speeds: Array) -> Array:
        if self._own_speed is None:
            return np.full(len(speeds), self.history_variance)
        own = self.curves.profile(speeds).best_variance
        return own if (own > 0).all() else np.where(own > 0, own, self.history_variance)

    def solve(self) -> Solution:
        speed = self.speed
        if speed is None:
            speed = self._own_speed or lowest_point(self.scores, SPEEDS)
        speeds, names = np.array([speed]), self.names
        variances = self.variances(speeds)
        own = self._own_speed is not None and self.curves.profile(speeds).best_variance[0] > 0
        by_curves = {names.speed, names.risk, *([names.volatility] if own else [])}
        notes = self.far_note(variances[0]) if own else ()
        if not own and self.sigma is None and self.problem.sigma_from == "curves":
            notes = (SWITCHED,)
        at_edge = self.speed is None and not SPEEDS[0] * 1.001 < speed < SPEEDS[-1] / 1.001
        if self.speed is None and not at_edge:
            here, *around = self.scores(speeds * [1, 0.5, 2])
            notes += (FLAT,) if max(around) < 1.01 * here else ()
        return replace(
            self.solution(speeds, variances, by_curves),
            notes=notes,
            at_edge=frozenset([names.speed] if at_edge else []),
            history=None if own or self.sigma else self._likeliest.model,
        )


class CurveFirstEquations(Equations):
    def first_stage(self) -> tuple[np.ndarray, Array, Array]:
        """What the history's own fit knows of the volatility, with its drift unknown too."""
        kept, _, information = super().first_stage()
        if history := self.solution.history:
            shape = self.problem.free_with_role(Role.VOLATILITY, Role.ELASTICITY)
            names = set(shape) - self.solution.by_curves - self.solution.at_edge
            kept, criteria = self.among_moving(names), Criteria(history_alone(self.problem))
            x = criteria.transform.encode(history)
            moving = ~criteria.transform.mask(criteria.transform.at_edge(x))
            covariance = inverse(-hessian(criteria.loglik, x, criteria.box(moving))[1])
            its = criteria.transform.mask(names)[moving]
            information[np.ix_(kept, kept)] = inverse(covariance[np.ix_(its, its)])
        return kept, information, information


class CurveFirst(Estimator):
    key, title = "curve-first", "Curves first"
    summary = "Fits the yield curves as closely as it can, and takes the rest from the history."
    speed_from, reverts = Evidence.CURVES, True
    closed_form: ClassVar[type[ClosedForm] | None] = ClosedCurveFirst
    equations: ClassVar[type[Equations]] = CurveFirstEquations

    def search(self, problem: Problem, near: Solution | None, progress: Progress) -> Solution:
        """A refit from `near` also keeps its source of σ."""
        search = _with_hidden if problem.roles.hidden else _with_observed
        return with_nested(search, problem, near, progress, curves_first=True)


def _with_observed(problem: Problem, near: Solution | None, progress: Progress) -> Solution:
    shape = problem.free_with_role(Role.VOLATILITY, Role.ELASTICITY)
    if near:
        kept = {name: getattr(near.model, name) for name in shape if name not in near.by_curves}
        return curves_then_history(problem.holding(**kept), [near], False, near, progress)
    if not shape:
        return curves_then_history(problem, [], False, None, progress)
    history = history_then_risk(history_alone(problem), None, lambda _, text: progress(0.0, text))
    kept = {name: getattr(history.model, name) for name in shape}
    fit = curves_then_history(problem.holding(**kept), [], False, None, progress)
    if problem.sigma_from == "curves" and (name := problem.roles.factors[0].volatility) in kept:
        sigma = kept.pop(name)
        own = _own_volatility(problem.holding(**kept), fit, progress)
        ratio = getattr(own.model, name) / sigma if own else 0.0
        fit = replace(fit, notes=(SWITCHED,))
        if own and ratio > LEAST_SHARE:
            fit = replace(own, notes=far_volatility(ratio))
    return replace(fit, at_edge=fit.at_edge | (history.at_edge & set(shape)), history=history.model)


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


def _with_hidden(problem: Problem, near: Solution | None, progress: Progress) -> Solution:
    """Volatilities from the history means that the solved factors move as the model says."""
    if near:
        return curves_then_history(problem, [near], near.matched, near, progress)
    fit = curves_then_history(problem, [], True, None, progress)
    # The drift that the likelihood has now chosen bears a little on the shocks' size.
    fit = in_normal_form(problem, curves_then_history(problem, [fit], True, fit, progress))
    loud = problem.free_with_role(Role.VOLATILITY, Role.CORRELATION)
    if problem.sigma_from == "history" or not loud:
        return fit
    own = _own_volatility(problem, fit, progress)
    if own is None or own.at_edge & set(loud):
        return replace(fit, notes=(SWITCHED,))
    own, sample = in_normal_form(problem, own), problem.searched
    factors = model_curves(own.model, sample)[0]
    mismatches = Criteria(problem.without(*problem.hold)).mismatches(own.model, factors)
    if not mismatches.mean(axis=0)[: factors.shape[1]].max() < -2 * np.log(LEAST_SHARE):
        return replace(fit, notes=(SWITCHED,))
    ratio = 1 / factor_residuals(own.model, sample, factors).std()
    return replace(own, notes=far_volatility(ratio))
