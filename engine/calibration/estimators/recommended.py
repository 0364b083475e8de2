"""Each part of a model from the data that identify it.

The curves give the risk-neutral drift. The history gives the volatilities, net of quote noise, and
the real-world drift, shrunk towards no change. The price of risk takes up the difference.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.calibration.estimators.base import Estimator
from engine.calibration.estimators.curve_first import (
    ClosedCurveFirst,
    CurveFirst,
    CurveFirstEquations,
)
from engine.calibration.estimators.mle import MaximumLikelihood
from engine.calibration.inputs.sample import Sample
from engine.calibration.objectives.criteria import Criteria, history_logliks
from engine.calibration.objectives.curves import model_curves
from engine.calibration.objectives.likelihood import noisy_covariances, signal_share
from engine.calibration.objectives.short_rate import at_rates, observed_states
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.parameters.prior import history_weight, shrunk_level, with_shrunk_drift
from engine.calibration.problem import Problem, Solution
from engine.calibration.solvers.gaussian import has_closed_form
from engine.calibration.solvers.optimise import jacobian
from engine.calibration.solvers.search import curves_then_history
from engine.models.base import DeclaredModel
from engine.models.parameters import Role
from engine.progress import Progress, quietly
from engine.statistics.long_run import cosine_hac
from engine.statistics.quote_noise import error_inflation

FAT_TAILS = (
    " The volatility's error allows for fat tails. The drift's errors are those of the history "
    "without the prior, and each interval is widened to hold the estimate."
)
SHAPE = Role.VOLATILITY, Role.ELASTICITY, Role.CORRELATION


@dataclass(frozen=True, eq=False, kw_only=True)
class _Shrunk(Solution):
    """`likeliest` is the fit before the prior; `share` is that of the variance that is no noise."""

    likeliest: Solution
    share: float


class _Equations(CurveFirstEquations):
    def __init__(self, problem: Problem, solution: Solution) -> None:
        assert isinstance(solution, _Shrunk)
        super().__init__(problem, solution.likeliest)
        self.description += FAT_TAILS
        self.shock_error = error_inflation(solution.share)

    def shape_errors(
        self, criteria: Criteria, x: Array, moving: np.ndarray, covariance: Array
    ) -> Array:
        """By the sandwich formula, but no less than normal shocks would give."""

        def logliks(point: Array) -> Array:
            return history_logliks(criteria.problem, criteria.transform.decode(point))

        influences = covariance @ jacobian(logliks, x, criteria.box(moving), 1e-6).T
        robust = np.array([np.square(cosine_hac(each)).sum() for each in influences])
        return np.asarray(np.sqrt(np.maximum(robust / np.diag(covariance), 1)) * self.shock_error)


class _Closed(ClosedCurveFirst):
    @cached_property
    def history_variance(self) -> float:
        if self.sigma is not None:
            return self.sigma**2
        return super().history_variance * _share(self.likeliest.model, at_rates(self.sample, None))


class Recommended(CurveFirst):
    key, title = "recommended", "Recommended"
    summary = (
        "Takes the risk-neutral drift from the curves, volatility from the history net of quote "
        "noise, and forecasts no change until a long history says otherwise."
    )
    closed_form, equations, shrinks_drift = _Closed, _Equations, True

    def with_tenors(self, Model: ModelClass, count: int) -> Estimator:
        return self if count or parameter_map(Model).hidden else _OnHistory()

    def prepare(self, problem: Problem) -> tuple[Problem, list[str]]:
        return super().prepare(replace(problem, sigma_from="history"))

    def solve(
        self, problem: Problem, near: Solution | None = None, progress: Progress = quietly
    ) -> Solution:
        near = near.likeliest if isinstance(near, _Shrunk) else near
        return _shrunk(problem, super().solve(problem, near, progress))

    def level(self, series: Array, years: float) -> float:
        return float(shrunk_level(series, years))

    def volatility(self, model: DeclaredModel, sample: Sample) -> float:
        return super().volatility(model, sample) * math.sqrt(_share(model, sample))

    def match_shocks(self, problem: Problem, fit: Solution, progress: Progress) -> Solution:
        """Again, to the shocks less the noise that the first fit's factors show."""
        fit, sample = super().match_shocks(problem, fit, progress), problem.searched
        gross, net = noisy_covariances(fit.model, sample, model_curves(fit.model, sample)[0])
        if np.allclose(gross, net, rtol=1e-9, atol=0):
            return fit
        problem = replace(problem.under(fit), noise=(gross, net))
        found = curves_then_history(problem, [fit], True, None, quietly)
        return replace(found, notes=fit.notes)


class _OnHistory(MaximumLikelihood):
    """The same without curves: the speed too comes from the history, shrunk towards zero."""

    key, title, summary = Recommended.key, Recommended.title, Recommended.summary
    closed_form, equations, shrinks_drift = None, _Equations, True

    def is_closed_for(self, Model: ModelClass) -> bool:
        return has_closed_form(Model)

    def solve(
        self, problem: Problem, near: Solution | None = None, progress: Progress = quietly
    ) -> Solution:
        near = near.likeliest if isinstance(near, _Shrunk) else near
        found = MaximumLikelihood().solve(problem.by(MaximumLikelihood()), near, progress)
        model, name = found.model, problem.roles.factors[0].volatility
        if name in problem.free:
            net = getattr(model, name) * math.sqrt(_share(model, at_rates(problem.sample, model)))
            found = replace(found, model=model.with_values(**{name: net}), history=model)
        return _shrunk(problem, found)


def _share(model: DeclaredModel, sample: Sample) -> float:
    return signal_share(model, sample, sample.observed)


@np.errstate(all="ignore")
def _shrunk(problem: Problem, fit: Solution) -> _Shrunk:
    problem, roles = problem.under(fit), problem.roles
    sample = problem.searched if roles.hidden else problem.sample
    states = (model_curves if roles.hidden else observed_states)(fit.model, sample)[0]
    free = set(problem.free) - fit.by_curves - set(roles.with_role(*SHAPE)) - set(fit.tied)
    if roles.slope.key in problem.hold and (
        not roles.slope.risk or roles.slope.risk in problem.fixed
    ):
        free.discard(roles.slope.speed)
    model = with_shrunk_drift(problem, fit.model, states, sample, free)
    share, notes = signal_share(fit.model, sample, states), []
    if share < 1 and problem.free_with_role(Role.VOLATILITY):
        notes.append(
            f"Part of each move is gone by the next date, as noise in the quotes would be. It was "
            f"left out, which makes the volatility {1 - math.sqrt(share):.0%} lower."
        )
    if free or fit.tied:
        notes.append(
            f"For the real-world drift, these {sample.years:.3g} years weigh "
            f"{history_weight(sample.years):.0%} and the prior of no change the rest."
        )
    return _Shrunk(
        model,
        fit.by_curves,
        fit.matched,
        (*fit.notes, *notes),
        fit.at_edge - free,
        likeliest=fit,
        share=share,
    )
