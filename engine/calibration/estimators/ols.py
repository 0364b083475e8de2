"""Vasicek by regression: maximum likelihood, with the variance over the degrees of freedom."""

from engine.arrays import Array
from engine.calibration.estimators.mle import MaximumLikelihood
from engine.calibration.parameters.parameter_map import ModelClass
from engine.calibration.solvers.gaussian import ClosedForm, why_not_vasicek


class _Regression(ClosedForm):
    def estimates(self, speeds: Array) -> tuple[Array, Array, Array]:
        found = self.likelihood(speeds)
        if self.sigma is not None:
            return found
        steps, lost = len(self.sample) - 1, (self.speed is None) + (self.level is None)
        return self.likelihood(speeds, found[1] * steps / (steps - lost))


class LeastSquares(MaximumLikelihood):
    key, title = "ols", "Least squares (OLS)"
    summary = "Regresses each short rate on the one before it."
    closed_form = _Regression

    def why_not(self, Model: ModelClass) -> str | None:
        return why_not_vasicek(Model)
