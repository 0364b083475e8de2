"""Mruklik's HJM likelihoods, with the short tenor as the bill. The history then gives the level."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.estimators.likelihood_first import LikelihoodFirst
from engine.calibration.objectives.curves import model_curves
from engine.calibration.objectives.equations import Equations
from engine.calibration.objectives.evaluation import LOGLIK
from engine.calibration.objectives.hjm import BillLikelihood, HJMFit, fit_hjm
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.problem import Problem, Solution
from engine.calibration.solvers.gaussian import why_not_vasicek
from engine.calibration.solvers.optimise import hessian
from engine.curves.svensson_fit import fit_svensson
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.parameters import Role
from engine.progress import Progress


@dataclass(frozen=True, eq=False, kw_only=True)
class _BillSolution(Solution):
    likelihood: BillLikelihood


def _loglik(solution: Solution, model: DeclaredModel) -> float:
    assert isinstance(solution, _BillSolution)
    factor = model.dynamics.factors[0]
    return float(solution.likelihood(factor.sigma, factor.reversion[0]))


class _BillEquations(Equations):
    def first_stage(self) -> tuple[np.ndarray, Array, Array]:
        names = self.problem.roles.factors[0]
        on_bills = self.among_moving([names.speed, names.volatility])
        bends = hessian(
            lambda x: _loglik(self.solution, self.transform.decode(x)), self.x, self.box
        )
        slopes = -bends[1] * on_bills[:, None]
        return on_bills, slopes, slopes * on_bills


class HjmExponential(Estimator):
    key, title = "hjm-exponential", "HJM, decaying volatility"
    summary = "Hull–White's κ and σ, by the likelihood of the shortest tenor's bill prices."
    speed_from, criterion, equations = Evidence.BILLS, LOGLIK, _BillEquations

    def why_not(self, Model: ModelClass) -> str | None:
        return why_not_vasicek(Model)

    def prepare(self, problem: Problem) -> tuple[Problem, list[str]]:
        return problem, LikelihoodFirst().prepare(problem)[1]

    def search(self, problem: Problem, near: Solution | None, progress: Progress) -> Solution:
        (found, notes), names = _fit_bills(problem), problem.roles.factors[0]
        held = {names.speed: found.alpha, names.volatility: found.sigma}
        rest = problem.along_scan().by(LikelihoodFirst()).holding(**held)
        solved = rest.method.solve(rest, near, progress)
        at_edge = solved.at_edge | ({names.speed} if found.at_edge else set())
        return _BillSolution(
            solved.model,
            solved.by_curves,
            notes=notes,
            at_edge=at_edge,
            likelihood=found.likelihood,
        )

    def by_history(self, problem: Problem, solution: Solution) -> set[str]:
        return {problem.roles.factors[0].level}

    def measure(
        self, problem: Problem, solution: Solution, model: DeclaredModel
    ) -> tuple[Array, Array, float]:
        return *model_curves(model, problem.sample), _loglik(solution, model)

    def likelihood_of(self, problem: Problem) -> str:
        return f"the {problem.sample.short_label} bill's prices"

    def in_likelihood(self, problem: Problem) -> int:
        return len(problem.free_with_role(Role.SPEED, Role.VOLATILITY))


class HjmConstant(HjmExponential):
    key, title = "hjm-constant", "HJM, constant volatility"
    summary = "Ho–Lee's σ, by the likelihood of the shortest tenor's bill prices."

    def conventions(self, Model: ModelClass) -> dict[str, str]:
        roles = parameter_map(Model)
        speed = roles.fields[roles.slope.speed]
        return {speed.name: f"{speed.symbol} is 0 in the model with constant volatility."}


def _fit_bills(problem: Problem) -> tuple[HJMFit, tuple[str, ...]]:
    """The speed and volatility of forward rates, given the first date's curve; and notes."""
    sample, names, life = problem.sample, problem.roles.factors[0], problem.sample.short_tau
    if not life > 0:
        raise InputError(
            f"The maturity of {sample.short!r} is not known, so it cannot serve as a bill. Name "
            "its tenor, or choose another short rate.",
            "short",
        )
    first = int(sample.seen.any(axis=1).argmax())
    tau = np.append(life, sample.tau)
    quotes = np.append(sample.observed[first], sample.market[first])
    curve = fit_svensson(tau, quotes.tolist())
    longest = float(tau[~np.isnan(quotes)].max())

    def discount(t: Array) -> Array:
        within = np.minimum(t, longest)
        return np.asarray(curve.discount(within) * np.exp(-curve.forwards(longest) * (t - within)))

    times = (sample.clock[first:] - sample.clock[first]) * sample.dt
    speed, sigma = problem.known.get(names.speed), problem.known.get(names.volatility)
    found = fit_hjm(
        times, life, -life * sample.observed[first:, 0], discount, alpha=speed, sigma=sigma
    )
    notes = [
        f"κ and σ are from the prices of the {sample.short} bill, given the first date's curve; "
        "κ is the HJM model's α. The level then follows from the history and λ from the curves.",
    ]
    if speed is None and found.alpha < 0:
        notes.append("α is negative: volatility grows with maturity and rates do not revert.")
    if times[-1] > longest:
        notes.append(
            f"The dates run {times[-1]:.3g} years but the first curve ends at {longest:.3g}, so "
            "its forward rate was continued flat. A shorter window avoids that assumption."
        )
    return found, tuple(notes)
