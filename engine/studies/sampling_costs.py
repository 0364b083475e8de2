"""What a fit costs, which sets a sampling study's default size and its limit.

The costs are rough seconds on a modest core. They are declared and never timed, so that a study
has the same size, and so the same result, on every machine.
"""

from engine.calibration.estimators.base import Estimator, Evidence
from engine.calibration.estimators.registry import estimator
from engine.calibration.parameters.parameter_map import ModelClass, parameter_map
from engine.calibration.solvers.gaussian import has_closed_form
from engine.models.cores.affine import AffineModel
from engine.models.cores.gaussian import GaussianModel

# A fit takes about twice as long with this many dates as with a few.
DOUBLING_DATES = 2000


def fit_seconds(Model: ModelClass, method: str, dates: int) -> float:
    """One fit, with its intervals and its correction."""
    return _least_seconds(Model, estimator(method)) * (1 + dates / DOUBLING_DATES)


def _least_seconds(Model: ModelClass, method: Estimator) -> float:
    fits = 3 if Model.submodel else 1
    searches_curves = method.speed_from is Evidence.CURVES
    if method.filters:
        return 2.0
    if parameter_map(Model).hidden:
        return 0.7 if issubclass(Model, GaussianModel) else 2.5
    if has_closed_form(Model) and not (searches_curves and method.on_prices):
        return 0.01 * fits
    if not method.uses_curves:
        return 0.02 * fits
    if issubclass(Model, AffineModel):
        return 0.05 * fits**2 if searches_curves else 0.03 * fits
    return 2.0 if searches_curves and not Model().has_exact_scheme else 0.2
