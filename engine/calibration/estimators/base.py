"""What every method of calibration declares. The defaults suit a fit to curves and a history."""

from abc import ABC, abstractmethod
from enum import Enum, auto
from typing import ClassVar

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.curves import model_curves
from engine.calibration.objectives.equations import Equations
from engine.calibration.objectives.evaluation import F
from engine.calibration.objectives.likelihood import step_logliks
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.problem import MOST_SEARCHED, Problem, Solution
from engine.calibration.solvers.gaussian import ClosedForm, has_closed_form
from engine.calibration.solvers.optimise import SearchFailed
from engine.models.base import DeclaredModel
from engine.models.cores.pde import PdeModel
from engine.models.parameters import Role
from engine.progress import Progress, quietly


class Evidence(Enum):
    """The data that choose the speed of mean reversion."""

    HISTORY = auto()
    CURVES = auto()
    BILLS = auto()
    BOTH = auto()


class Estimator(ABC):
    key: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    speed_from: ClassVar[Evidence]
    # What the scan over the slope shows.
    criterion: ClassVar[str] = F
    uses_curves: ClassVar[bool] = True
    on_prices: ClassVar[bool] = False
    # Whether every factor is filtered from the curves, so that no short rate is read.
    filters: ClassVar[bool] = False
    # Whether it searches speeds above zero only.
    reverts: ClassVar[bool] = False
    # Whether it takes the speed from an autocorrelation, which has a bias of its own.
    autocorrelates: ClassVar[bool] = False
    # Whether the real-world drift is shrunk towards no change.
    shrinks_drift: ClassVar[bool] = False
    needs_tradeoff: ClassVar[bool] = False
    closed_form: ClassVar[type[ClosedForm] | None] = None
    equations: ClassVar[type[Equations]] = Equations

    def why_not(self, Model: ModelClass) -> str | None:
        """A sentence on why it does not suit this model; None if it does."""
        return None

    def with_tenors(self, Model: ModelClass, count: int) -> "Estimator":
        """Itself, or its variant for that many tenors beside the short rate."""
        return self

    def why_not_for_tenors(self, Model: ModelClass, count: int) -> str | None:
        hidden = parameter_map(Model).hidden
        if count > hidden or not self.with_tenors(Model, count).uses_curves:
            return None
        if hidden:
            return (
                f"{Model.title} is fitted to yield curves, and needs at least {hidden + 1} tenors "
                f"of a month or longer beside the short rate; there are {count}. Use a file with "
                "more tenors, or a one-factor model."
            )
        return (
            "This method needs yield curves, and there is no tenor of a month or longer beside the "
            "short rate. Use the recommended method or maximum likelihood, which need a history "
            "alone."
        )

    def conventions(self, Model: ModelClass) -> dict[str, str]:
        """The parameters that it sets to 0 unless they are held, each with the reason."""
        roles, reasons = parameter_map(Model), {}
        later_levels = [names.level for names in roles.factors[1:] if roles.common_level]
        for p in roles.own:
            if p.role is Role.RISK and not self.uses_curves:
                reasons[p.name] = (
                    f"A history alone says nothing about {p.symbol}, so it is set to 0."
                )
            elif p.role is Role.CORRELATION and Model.submodel:
                reasons[p.name] = f"{p.symbol} is set to 0, as the rates are fitted one by one."
            elif p.name in later_levels:
                reasons[p.name] = (
                    f"Only the sum of the levels is identified, so {p.symbol} is set to 0."
                )
        return reasons

    def prepare(self, problem: Problem) -> tuple[Problem, list[str]]:
        """The problem as it will be solved, and notes on what a search leaves out of it."""
        if len(problem.sample) <= MOST_SEARCHED or not self.uses_curves or self.closed(problem):
            return problem, []
        return problem, [
            f"To keep it quick, the curves were fitted on {len(problem.searched):,} evenly spaced "
            f"dates of the {len(problem.sample):,}. F and the errors cover them all."
        ]

    def closed(self, problem: Problem) -> ClosedForm | None:
        """The closed forms, if they can honour the model and what is held."""
        if self.closed_form is None or not self.is_closed_for(problem.Model):
            return None
        known = problem.known
        risk_is_free = not self.uses_curves or problem.roles.factors[0].risk not in known
        correlated = any(known.get(name) for name in problem.roles.with_role(Role.CORRELATION))
        return self.closed_form(problem) if risk_is_free and not correlated else None

    def is_closed_for(self, Model: ModelClass) -> bool:
        return self.closed_form is not None and has_closed_form(Model)

    def refits_quickly(self, Model: ModelClass) -> bool:
        """Whether a search has one factor to fit, and no differential equation to solve."""
        priced_by_pde = issubclass(Model, PdeModel) and self.uses_curves
        return len(Model.state_parameters()) == 1 and not priced_by_pde and not self.filters

    def solve(
        self, problem: Problem, near: Solution | None = None, progress: Progress = quietly
    ) -> Solution:
        """`near` is the solution of a like problem, from which a search may refit quickly."""
        try:
            with np.errstate(all="ignore"):
                closed = self.closed(problem)
                return closed.solve() if closed else self.search(problem, near, progress)
        except (ArithmeticError, np.linalg.LinAlgError):
            raise SearchFailed from None

    @abstractmethod
    def search(self, problem: Problem, near: Solution | None, progress: Progress) -> Solution: ...

    def scan_values(self, centre: float) -> Array | None:
        """The slopes to refit at, if the usual ones do not suit."""
        return None

    def by_history(self, problem: Problem, solution: Solution) -> set[str]:
        """The parameters that the likelihood of the history chose."""
        return set(problem.free) - solution.by_curves

    def measure(
        self, problem: Problem, solution: Solution, model: DeclaredModel
    ) -> tuple[Array, Array, float | None]:
        """Each date's factors and yields, and the log-likelihood, at any parameters."""
        loglik = None if problem.roles.hidden else float(step_logliks(model, problem.sample).sum())
        return *model_curves(model, problem.sample), loglik

    def likelihood_of(self, problem: Problem) -> str:
        """The data of that likelihood, in words."""
        return problem.sample.short_name

    def in_likelihood(self, problem: Problem) -> int:
        """How many free parameters that likelihood depends on."""
        unseen = [] if problem.sample.read_tau else problem.free_with_role(Role.RISK)
        return len(problem.free) - len(unseen)
