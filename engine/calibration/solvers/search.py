"""Both orders for any model, by numerical search."""

from dataclasses import replace

import numpy as np

from engine.arrays import Array
from engine.calibration.estimators import registry as m
from engine.calibration.inference.notes import SWITCHED, far_volatility
from engine.calibration.inputs.problem import Problem, Solution
from engine.calibration.objectives.criteria import Criteria
from engine.calibration.objectives.curves import model_curves
from engine.calibration.objectives.likelihood import factor_residuals
from engine.calibration.parameters.normal_form import in_usual_form
from engine.calibration.parameters.roles import factor_names, is_observed, own_parameters
from engine.calibration.parameters.starts import curve_starts, history_start
from engine.calibration.solvers.optimise import (
    FULL,
    NEARBY,
    TRIAL,
    Effort,
    Found,
    SearchFailed,
    maximise,
    minimise_squares,
)
from engine.errors import InputError
from engine.models.parameters import Role
from engine.progress import Progress

# Curves that push a volatility below this share of the history's are asking for none.
LEAST_SHARE = 0.05
NO_REVERSION = (
    "The history shows no mean reversion, so long yields explode and no price of risk fits the "
    "market. Hold the speed above zero, fit shorter tenors, or fit the curves first."
)


def solve_by_search(problem: Problem, near: Solution | None, progress: Progress) -> Solution:
    """With `near`, a quick refit from that solution, which also settles where σ comes from."""
    if problem.method not in (m.CURVE_FIRST, m.PRICES):
        return _likelihood_first(problem, near, progress)
    if is_observed(problem.Model):
        return _curve_first(problem, near, progress)
    return _hidden_curve_first(problem, near, progress)


def _with_role(problem: Problem, *roles: Role) -> list[str]:
    return [
        p.name for p in own_parameters(problem.Model) if p.role in roles and p.name in problem.free
    ]


def _settled(found: Found, near: Solution | None) -> Array:
    if not np.isfinite(found.cost) or not (found.settled or near):
        raise SearchFailed
    return found.x


def _likelihood_first(problem: Problem, near: Solution | None, progress: Progress) -> Solution:
    criteria = Criteria(problem)
    chart = criteria.chart
    risks = _with_role(problem, Role.RISK)
    by_curves = chart.mask(risks)
    progress(0.0, "Maximising the likelihood")
    x = chart.encode(near.model) if near else history_start(chart)
    x = _settled(maximise(criteria.loglik, x, criteria.box(~by_curves), FULL), near)
    if by_curves.any():
        progress(0.5, "Fitting the price of risk to the curves")
        if not near:
            unpriced = chart.decode(x).with_values(**dict.fromkeys(risks, 0.0))
            x = np.where(by_curves, chart.encode(unpriced), x)
        try:
            x = _best_curves(criteria, [x], by_curves, False, near, progress)
        except SearchFailed:
            if chart.decode(x).half_life() is None:
                raise InputError(NO_REVERSION) from None
            raise
    return Solution(chart.decode(x), frozenset(risks), at_edge=chart.at_edge(x))


def _best_curves(
    criteria: Criteria,
    starts: list[Array],
    moving: np.ndarray,
    matched: bool,
    near: Solution | None,
    progress: Progress,
) -> Array:
    def search(x: Array, effort: Effort) -> Found:
        return minimise_squares(
            lambda point: criteria.residuals(point, matched),
            x,
            criteria.box(moving),
            effort,
            criteria.step,
        )

    if len(starts) > 1:
        trials = []
        for i, start in enumerate(starts):
            progress(
                0.1 + 0.4 * i / len(starts), f"Fitting the curves, start {i + 1} of {len(starts)}"
            )
            trials.append(search(start, TRIAL))
        starts = [min(trials, key=lambda found: found.cost).x]
        progress(0.5, "Polishing the best fit")
    return _settled(search(starts[0], NEARBY if near else FULL), near)


def _curves_then_history(
    problem: Problem,
    starts: list[Solution],
    matched: bool,
    near: Solution | None,
    progress: Progress,
) -> Solution:
    """Least squares on all that the curves can see, then the likelihood on the rest."""
    criteria = Criteria(problem)
    chart = criteria.chart
    usual = curve_starts(chart)
    seen = criteria.seen_by_curves(usual[0])
    points = [chart.encode(start.model) for start in starts] or usual
    x = _best_curves(criteria, points, seen, matched, near, progress)
    x = _settled(maximise(criteria.loglik, x, criteria.box(~seen), FULL), near)
    by_curves = frozenset(np.array(chart.names)[seen].tolist())
    return Solution(chart.decode(x), by_curves, matched, at_edge=chart.at_edge(x))


def _curve_first(problem: Problem, near: Solution | None, progress: Progress) -> Solution:
    shape = _with_role(problem, Role.VOLATILITY, Role.ELASTICITY)
    if near:
        kept = {name: getattr(near.model, name) for name in shape if name not in near.by_curves}
        return _curves_then_history(problem.holding(**kept), [near], False, near, progress)
    names = factor_names(problem.Model)[0]
    if not shape:
        return _curves_then_history(problem, [], False, None, progress)
    history = _likelihood_first(problem.history_alone(), None, lambda _, text: progress(0.0, text))
    kept = {name: getattr(history.model, name) for name in shape}
    fit = _curves_then_history(problem.holding(**kept), [], False, None, progress)
    if problem.sigma_from == "curves" and names.volatility in kept:
        sigma = kept.pop(names.volatility)
        own = _own_volatility(problem.holding(**kept), fit, progress)
        ratio = getattr(own.model, names.volatility) / sigma if own else 0.0
        fit = replace(fit, notes=(SWITCHED,))
        if own and ratio > LEAST_SHARE:
            fit = replace(own, notes=far_volatility(ratio))
    return replace(fit, at_edge=fit.at_edge | (history.at_edge & set(shape)), history=history.model)


def _own_volatility(problem: Problem, fit: Solution, progress: Progress) -> Solution | None:
    """The fit with volatilities from the curves, started from the history's and from far above."""
    names = _with_role(problem, Role.VOLATILITY)
    louder = fit.model.with_values(**{name: 5 * getattr(fit.model, name) for name in names})
    calmer = {name: getattr(fit.model, name) / 5 for name in _with_role(problem, Role.RISK)}
    starts = [fit, Solution(louder.with_values(**calmer))][: 1 + is_observed(problem.Model)]
    try:
        return _curves_then_history(
            problem, starts, False, None, lambda done, text: progress(0.5 + 0.8 * done, text)
        )
    except SearchFailed:
        return None


def _hidden_curve_first(problem: Problem, near: Solution | None, progress: Progress) -> Solution:
    """Volatilities from the history means that the solved factors move as the model says."""
    if near:
        return _curves_then_history(problem, [near], near.matched, near, progress)
    fit = _curves_then_history(problem, [], True, None, progress)
    # The drift that the likelihood has now chosen bears a little on the shocks' size.
    fit = in_usual_form(problem, _curves_then_history(problem, [fit], True, fit, progress))
    loud = _with_role(problem, Role.VOLATILITY, Role.CORRELATION)
    if problem.sigma_from == "history" or not loud:
        return fit
    own = _own_volatility(problem, fit, progress)
    if own is None or own.at_edge & set(loud):
        return replace(fit, notes=(SWITCHED,))
    own, sample = in_usual_form(problem, own), problem.searched
    factors = model_curves(own.model, sample)[0]
    unheld = Criteria(problem.without(*problem.hold))
    if not unheld.mismatches(own.model, factors).mean(axis=0)[:2].max() < -2 * np.log(LEAST_SHARE):
        return replace(fit, notes=(SWITCHED,))
    return replace(
        own, notes=far_volatility(1 / factor_residuals(own.model, sample, factors).std())
    )
