"""What a fit costs, which sets a sampling study's default size and its limit.

The costs are rough seconds on a modest core. They are declared and never timed, so that a study
has the same size, and so the same result, on every machine.
"""

from engine.calibration.estimators import registry as m
from engine.calibration.parameters.roles import ModelClass, is_observed
from engine.models.cores.affine import AffineModel
from engine.models.cores.gaussian import GaussianModel

# A fit takes about twice as long with this many dates as with a few.
DOUBLING_DATES = 2000


def fit_seconds(Model: ModelClass, method: str, dates: int) -> float:
    """One fit, with its intervals and its correction."""
    return _least_seconds(Model, method) * (1 + dates / DOUBLING_DATES)


def _least_seconds(Model: ModelClass, method: str) -> float:
    legs = 3 if Model.submodel else 1
    searches_curves = method in (m.CURVE_FIRST, m.PRICES)
    if method == m.KALMAN:
        return 2.0
    if not is_observed(Model):
        return 0.7 if issubclass(Model, GaussianModel) else 2.5
    if m.has_closed_form(Model) and method != m.PRICES:
        return 0.01 * legs
    if method in m.FROM_HISTORY:
        return 0.02 * legs
    if issubclass(Model, AffineModel):
        return 0.05 * legs**2 if searches_curves else 0.03 * legs
    return 2.0 if searches_curves and not Model().has_exact_scheme else 0.2
