"""The structure of two-factor models (Brezak 2024, §3.1–3.7)."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, as_years
from engine.checks import not_allowed, positive_years
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.canonical_two_factor import CanonicalTwoFactor
from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.linear import lower_root
from engine.models.dynamics import RISK_NEUTRAL, Dynamics

COLLAPSED = 1e-9
ROUNDING = 1e-12
ONE_FACTOR = (
    "At these parameters the model collapses to one factor: all yields are perfectly correlated."
)


def canonical_form(
    a: ArrayLike,
    b: ArrayLike,
    sigma: ArrayLike,
    nu: float,
    epsilon0: float,
    epsilon: ArrayLike,
    x: ArrayLike,
) -> CanonicalTwoFactor:
    """The canonical model with the same short rate as a general risk-neutral two-factor one.

    That is dX = (a − bX) dt + diag(σ) dB with correlation ν, and r = ε₀ + ε·X.

    Parameters
    ----------
    a : array_like, shape (2,)
        The drift at X = 0, a year.
    b : array_like, shape (2, 2)
        The reversion matrix, in 1/year. Its eigenvalues must be real and positive; they may be
        equal.
    sigma : array_like, shape (2,)
        The volatilities, per √year; neither may be 0.
    nu : float
        The correlation of the shocks, strictly between −1 and 1.
    epsilon0 : float
        The constant in the short rate, as a decimal.
    epsilon : array_like, shape (2,)
        The weights of the factors in the short rate.
    x : array_like, shape (2,)
        The factors today.

    Returns
    -------
    CanonicalTwoFactor
        With λ₁ ≤ λ₂, and δ₁ and δ₂ not negative.

    Examples
    --------
    >>> import engine
    >>> model = engine.canonical_form(
    ...     a=[0.01, 0.004], b=[[0.7, 0.2], [0.1, 0.3]], sigma=[0.01, 0.02], nu=-0.4,
    ...     epsilon0=0.005, epsilon=[1.0, 0.6], x=[0.02, -0.01],
    ... )
    >>> round(model.lambda1, 4), round(model.lambda2, 4), round(model.yields(0), 6)
    (0.2551, 0.7449, 0.019)
    """
    pairs = {"a": a, "sigma": sigma, "epsilon": epsilon, "x": x}
    constant, sigmas, weights, start = (_numbers(name, pairs[name], (2,)) for name in pairs)
    reversion = _numbers("b", b, (2, 2))
    nu, epsilon0 = float(_numbers("nu", nu, ())), float(_numbers("epsilon0", epsilon0, ()))
    root = lower_root(np.outer(sigmas, sigmas) * np.array([[1, nu], [nu, 1]]))
    if not np.diag(root).all():
        raise InputError(
            f"sigma = {sigmas.tolist()} with nu = {nu:g} leaves one source of randomness. The "
            "canonical form needs both volatilities non-zero and a correlation inside (−1, 1).",
            "nu",
        )
    # Whiten the shocks, then rotate (which keeps them white) until the drift is triangular.
    white = np.linalg.solve(root, reversion @ root)
    slow, fast = _speeds(reversion)
    along = np.linalg.svd(white.T - slow * np.eye(2))[2][-1]
    rotation = np.array([along, [-along[1], along[0]]])
    rotation *= np.where(rotation @ root.T @ weights < 0, -1, 1)[:, None]
    level = np.linalg.solve(reversion, constant)
    delta1, delta2 = _product(rotation, root.T, weights)
    y1, y2 = rotation @ np.linalg.solve(root, start - level)
    coupling = _product(rotation, white, rotation.T)[1, 0]
    offset = epsilon0 + float(weights @ level)
    return CanonicalTwoFactor(slow, fast, coupling, offset, delta1, delta2, y1, y2)


def _product(*factors: ArrayLike) -> Array:
    """The matrix product, with 0 for each entry that is only rounding beside the largest."""
    product = np.asarray(reduce(np.matmul, map(np.asarray, factors)))
    return np.where(np.abs(product) > ROUNDING * np.abs(product).max(), product, 0.0)


def _numbers(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Array:
    with suppress(TypeError, ValueError, OverflowError):
        numbers = np.asarray(value, dtype=float)
        if numbers.shape == shape and np.isfinite(numbers).all():
            return numbers
    raise not_allowed(name, value, f"finite numbers of shape {shape}" if shape else "a number")


def _speeds(reversion: Array) -> tuple[float, float]:
    (p, q), (r, s) = reversion.tolist()
    discriminant = ((p - s) / 2) ** 2 + q * r
    if discriminant < -1e-14 * np.abs(reversion).max() ** 2:
        raise InputError(
            "The reversion matrix b has complex eigenvalues, so the factors oscillate and have "
            "no canonical form. Weaken the pull of each factor on the other.",
            "b",
        )
    fast = (p + s) / 2 + math.sqrt(max(discriminant, 0))
    if fast <= 0 or (slow := (p * s - q * r) / fast) <= 0:
        raise InputError(
            "A speed of reversion (an eigenvalue of b) is zero or negative, so a factor has no "
            "long-run level. The canonical form needs both speeds positive.",
            "b",
        )
    return slow, fast


def canonical_of(model: GaussianModel) -> CanonicalTwoFactor:
    """The canonical model with the same prices as a declared two-factor Gaussian one."""
    d = _two_gaussian_factors(model, "canonical")
    a, b = d.linear_drift(RISK_NEUTRAL)
    return canonical_form(a, b, d.sigmas, d.correlation[0, 1], d.offset, d.weights, model.state)


def _two_gaussian_factors(model: object, form: str) -> Dynamics:
    if isinstance(model, GaussianModel) and len(model.state) == 2:
        return model.dynamics
    need = "a two-factor Gaussian model that is not shifted"
    raise InputError(f"The {form} form needs {need}.", "model")


@dataclass(frozen=True, eq=False)
class ShortLongForm:
    """d(r, L) = (constant − reversion @ (r, L))dt + diag(volatilities)dB, risk-neutral."""

    maturity: float
    today: Array
    constant: Array
    reversion: Array
    volatilities: Array
    correlation: float


def short_long_form(model: GaussianModel, maturity: float) -> ShortLongForm:
    """The same model with the short rate r and a long yield L as its factors.

    Under the risk-neutral measure,
    d(r, L) = (constant − reversion @ (r, L)) dt + diag(volatilities) dB.

    Parameters
    ----------
    model : model
        A two-factor Gaussian model that is not shifted and does not collapse to one factor.
    maturity : float
        The maturity of L, in years; greater than 0.

    Returns
    -------
    ShortLongForm
        With `maturity`; `today`, the pair (r, L) as decimals; `constant`, in decimals a year;
        `reversion`, 2 × 2 in 1/year; `volatilities`, in decimals per √year; and the `correlation`
        of the two shocks.

    Examples
    --------
    >>> import engine
    >>> form = engine.short_long_form(engine.TwoFactorVasicek(), maturity=10)
    >>> form.today.round(4), round(form.correlation, 3)
    (array([0.03 , 0.038]), 0.729)
    """
    dynamics = _two_gaussian_factors(model, "short and long")
    maturity = positive_years("maturity", as_years(maturity, "maturity")[()])
    model.yields(maturity)  # refuses a long rate that does not exist
    a, b = model.affine_terms(np.array([maturity]))
    mixing = np.array([dynamics.weights, b[0] / maturity])
    if not abs(np.linalg.det(mixing)) > COLLAPSED * np.linalg.norm(mixing, axis=1).prod():
        raise InputError(f"{ONE_FACTOR} The long rate is then a function of the short one.")
    shift = np.array([dynamics.offset, -a[0] / maturity])
    constant, reversion = dynamics.linear_drift(RISK_NEUTRAL)
    mixed = _product(mixing, reversion, np.linalg.inv(mixing))
    covariance = mixing @ dynamics.covariance @ mixing.T
    today, volatilities = shift + mixing @ model.state, np.sqrt(np.maximum(np.diag(covariance), 0))
    drift, correlation = mixing @ constant + mixed @ shift, float(_correlations(covariance)[0, 1])
    return ShortLongForm(maturity, today, drift, mixed, volatilities, correlation)


def tenor_correlations(model: DeclaredModel, tau: Array) -> Array:
    """The correlations of instantaneous yield changes today; NaN for a yield that is still."""
    state, dynamics = model.state, model.dynamics
    bumps = 1e-6 * np.maximum(np.abs(state), 1.0)
    yields = model.yields_at(tau, np.vstack([state, state + np.diag(bumps)]))
    with np.errstate(all="ignore"):
        exposure = (yields[1:] - yields[0]) / bumps[:, None] * dynamics.volatilities(state[:, None])
        return _correlations(exposure.T @ dynamics.correlation @ exposure)


def _correlations(covariance: Array) -> Array:
    with np.errstate(all="ignore"):
        deviations = np.sqrt(np.diag(covariance))
        return np.asarray(np.clip(covariance / np.outer(deviations, deviations), -1, 1))


def collapses(model: DeclaredModel) -> bool:
    """Whether the yields of a Gaussian model with several factors all move with a single shock.

    In canonical terms: δ₂ = 0 or (λ₁ − λ₂)δ₁ + λ₂₁δ₂ = 0.
    """
    if len(model.state) < 2 or not isinstance(model, GaussianModel):
        return False
    dynamics = model.dynamics
    reversion, span = dynamics.linear_drift(RISK_NEUTRAL)[1], [dynamics.weights]
    # Every bond loading lies in the span of δ, K'δ, K'²δ and so on.
    for _ in dynamics.factors[1:]:
        span.append(span[-1] @ reversion / max(np.abs(reversion).max(), 1e-300))
    exposures = np.array(span) * np.sign(dynamics.sigmas) @ lower_root(dynamics.correlation)
    exposures /= np.maximum(np.linalg.norm(exposures, axis=1, keepdims=True), 1e-300)
    return bool(np.linalg.matrix_rank(exposures, tol=COLLAPSED) < 2)
