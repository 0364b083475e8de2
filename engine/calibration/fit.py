"""The result of a calibration."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.calibration.inference.bias import Correction, correct_speed
from engine.calibration.inference.forecast import Forecaster
from engine.calibration.inference.intervals import Interval
from engine.calibration.inference.profiles import Profile, make_profiles
from engine.calibration.inference.scan import Scan, make_scan
from engine.calibration.inference.uncertainty import Uncertainty, assess
from engine.calibration.inference.verdict import (
    CURVES,
    PRICES,
    USES,
    Finding,
    Judgement,
    Review,
    judge,
)
from engine.calibration.inputs.sample import span
from engine.calibration.objectives.evaluation import Evaluation, evaluate
from engine.calibration.objectives.likelihood import factor_residuals, step_residuals
from engine.calibration.problem import Problem, Solution
from engine.calibration.summary import Summary, summarise
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.laws.base import Law

EURO = "Euro sub-model: "

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted model, with how well it fits and how far it can be trusted.

    `model` has the state of the last date. `options` are the keywords of `calibrate` that
    reproduce the fit. For a convergence model, `euro` is the euro sub-model's fit, and the criteria
    here are the domestic rate's. Whatever is costly is computed when first asked for.
    """

    model: DeclaredModel
    notes: tuple[str, ...]
    held: dict[str, float]
    options: dict[str, object]
    euro: "Fit | None"
    _problem: Problem
    _solution: Solution
    _own: Evaluation

    def __repr__(self) -> str:
        return f"Fit({self.model!r}, method={self.method!r})"

    @property
    def method(self) -> str:
        return self._problem.method.key

    @property
    def uses_curves(self) -> bool:
        return self._problem.method.uses_curves

    @property
    def dt(self) -> float:
        return self._problem.sample.dt

    @property
    def tenors(self) -> Array:
        """The maturities, in years, of the columns of `market` and `fitted`."""
        return self._problem.sample.tau

    @property
    def objective(self) -> float | None:
        """F, the weighted mean squared error of the curves."""
        return self._own.objective

    @property
    def rmse(self) -> float | None:
        return self._own.rmse

    @property
    def loglik(self) -> float | None:
        return self._own.loglik

    @property
    def noise(self) -> float | None:
        """The standard deviation of the Kalman filter's measurement error."""
        return self._solution.noise

    @property
    def aic(self) -> float | None:
        return None if self.loglik is None else 2 * self._estimated - 2 * self.loglik

    @property
    def bic(self) -> float | None:
        dates = len(self._problem.sample) - (not self._problem.method.filters)
        return None if self.loglik is None else math.log(dates) * self._estimated - 2 * self.loglik

    @property
    def _estimated(self) -> int:
        """How many free parameters the likelihood depends on."""
        problem, method = self._problem, self._problem.method
        count = method.in_likelihood(problem) - (problem.roles.slope.key in problem.hold)
        # A filter's likelihood covers the sub-model's yields too.
        return count + (self.euro._estimated if self.euro and method.filters else 0)

    @property
    def likelihood_basis(self) -> str:
        """Which data the log-likelihood is of. Only fits that agree in this can be compared."""
        if self.loglik is None:
            return ""
        data, sample = self._problem.method.likelihood_of(self._problem), self._problem.sample
        return f"{data}, {len(sample):,} dates, {span(sample.index)}"

    @property
    def market(self) -> pd.DataFrame | None:
        sample = self._problem.sample
        return sample.frame.copy(deep=False) if sample.labels else None  # copied if written to

    @property
    def fitted(self) -> pd.DataFrame | None:
        return self._own.fitted

    @property
    def factors(self) -> pd.DataFrame:
        """Each date's state: observed, solved from the curve, or filtered."""
        return self._own.factors

    @cached_property
    def history(self) -> "pd.Series[float]":
        """The short rate that was used, or that the factors imply."""
        dynamics = self.model.dynamics
        rates = dynamics.offset + self._own.states @ dynamics.weights
        return pd.Series(rates, self._problem.sample.index, name="short rate")

    @cached_property
    def residuals(self) -> "pd.Series[float]":
        """The short rate's one-step surprises, in standard deviations."""
        sample = self._problem.sample
        with np.errstate(all="ignore"):
            if not (self._problem.roles.hidden or self._problem.method.filters):
                scores = step_residuals(self.model, sample)
            else:
                scores = factor_residuals(self.model, sample, self._own.states)
        return pd.Series(scores, sample.index[1:], name="residual")

    def evaluate(self, model: DeclaredModel) -> Evaluation:
        """The curves and criteria of other parameters on the same data."""
        if not self._can_evaluate(model):
            raise InputError(
                f"This fit can evaluate only a model like its own, {self.model.title}. Give one, "
                "such as fit.model.with_values(...).",
                "model",
            )
        return evaluate(self._problem, self._solution, model)

    def _can_evaluate(self, model: object) -> bool:
        if not isinstance(model, DeclaredModel):
            return False
        if self._problem.method.filters:
            return self._problem.method.why_not(type(model)) is None
        same_factors = len(model.state_parameters()) == len(self.model.state_parameters())
        return same_factors or bool(self._problem.roles.hidden)

    def forecast(self, t: float) -> Law:
        """The law of the `short` column in `t` years, allowing for the error in the estimates.

        It has the methods of `model.law(t)`, such as `mean`, `ppf` and `cdf`, and a wider band.
        """
        return self.forecaster.latest(t, self._own.states)

    @cached_property
    def forecaster(self) -> Forecaster:
        return Forecaster(self._problem, self.model)

    @cached_property
    def verdict(self) -> dict[str, Judgement]:
        """For "curves", "prices" and "forecasts": a `grade`, and the `reasons` for it."""
        return {use: judge(self._findings, use) for use in USES}

    @cached_property
    def verdict_when_matched(self) -> Judgement:
        """For prices under the model once it is shifted to reprice the market's curve."""
        return judge((each for each in self._findings if not each.of_curve), PRICES)

    @cached_property
    def _findings(self) -> list[Finding]:
        residuals = np.asarray(self.residuals, dtype=float)
        own = Review(self._problem, self._solution, self.model, self._own, residuals).findings()
        said = {each.reason for each in own}
        return own + [
            each._replace(reason=EURO + in_own_symbols(each.reason, type(self.model)))
            for each in (self.euro._findings if self.euro else [])
            # Its yields matter only through the domestic ones, which have been judged.
            if each.gravity and each.use != CURVES and not each.of_curve and each.reason not in said
        ]

    def summary(self) -> Summary:
        """The estimates with their errors, criteria, verdict and notes, to print or to display."""
        criteria = []
        if self.loglik is not None:
            criteria = [
                f"log-likelihood {self.loglik:.6g} (of {self.likelihood_basis})",
                f"AIC {self.aic:.6g}",
                f"BIC {self.bic:.6g}",
            ]
        dates = f"{len(self.history):,} dates, {span(self.history.index)}"
        return summarise(self, f"{self.model.title} by {self.method}: {dates}", criteria)

    @cached_property
    def scan(self) -> Scan:
        return make_scan(self._problem, self._solution)

    @cached_property
    def stderr(self) -> dict[str, float]:
        """Standard errors by name. A parameter that is held or unidentified has none."""
        return self._with_submodel(lambda fit: fit._uncertainty.stderr)

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        """95% intervals by name. They allow for a speed's bias, so they need not be symmetric."""
        return self._with_submodel(lambda fit: fit._uncertainty.intervals)

    @cached_property
    def unidentified(self) -> dict[str, str]:
        """For each parameter that these data or this method do not identify, a sentence on why."""
        reasons = self._with_submodel(lambda fit: fit._uncertainty.unidentified)
        Model = type(self.model)
        return {
            name: in_own_symbols(reason, Model) if name in Model.submodel_fields() else reason
            for name, reason in reasons.items()
        }

    @property
    def uncertainty_method(self) -> str:
        given = " The domestic errors take the euro sub-model as known." if self.euro else ""
        return self._uncertainty.method + given

    @cached_property
    def corrected(self) -> dict[str, float]:
        """The speed adjusted for its bias, where the history chose it; otherwise empty."""
        return self._with_submodel(lambda fit: {c.name: c.value for c in fit._corrections})

    @cached_property
    def corrected_intervals(self) -> dict[str, Interval]:
        return self._with_submodel(lambda fit: {c.name: c.interval for c in fit._corrections})

    @cached_property
    def profiles(self) -> dict[str, Profile]:
        """For each free parameter, the criterion that decides it, with the others refitted."""
        own = make_profiles(self._problem, self._solution, self._uncertainty)
        return self._with_submodel(lambda fit: own if fit is self else fit.profiles)

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        return assess(self._problem, self._solution)

    @cached_property
    def _corrections(self) -> list[Correction]:
        found = correct_speed(self._problem, self._solution)
        return [found] if found else []

    def _with_submodel(self, by_name: Callable[["Fit"], dict[str, Value]]) -> dict[str, Value]:
        """Own and sub-model's entries under this model's names, in the order of its fields."""
        entries = dict(by_name(self))
        if self.euro:
            its, names = by_name(self.euro), self.model.submodel_fields()
            entries |= {ours: its[theirs] for ours, theirs in names.items() if theirs in its}
        return {name: entries[name] for name in self.model.values() if name in entries}


def in_own_symbols(sentence: str, Model: type[DeclaredModel]) -> str:
    """A sentence on a sub-model, with the symbols of the whole model."""
    assert Model.submodel
    own, its = ({p.name: p.symbol for p in M.parameters()} for M in (Model, Model.submodel.Model))
    symbols = {its[theirs]: own[ours] for ours, theirs in Model.submodel.fields.items()}
    return sentence.translate({ord(old): new for old, new in symbols.items() if len(old) == 1})
