"""The structure of two-factor models (Brezak 2024, §3.1–3.7)."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, as_years
from engine.checks import not_allowed, positive_years
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.canonical_two_factor import CanonicalTwoFactor
from engine.models.cores.gaussian import GaussianModel
from engine.models.cores.linear import lower_root
from engine.models.dynamics import RISK_NEUTRAL

COLLAPSED = 1e-9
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
    """The canonical model with the same short rate as a general risk-neutral one.

    That is dX = (a − bX)dt + diag(σ)dB with correlation ν, r = ε₀ + ε·X and X(0) = x.
    """
    constant, sigmas, weights, start = (
        _numbers(name, value, (2,))
        for name, value in (("a", a), ("sigma", sigma), ("epsilon", epsilon), ("x", x))
    )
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
    delta1, delta2 = rotation @ root.T @ weights
    y1, y2 = rotation @ np.linalg.solve(root, start - level)
    coupling = (rotation @ white @ rotation.T)[1, 0]
    offset = epsilon0 + float(weights @ level)
    return CanonicalTwoFactor(slow, fast, coupling, offset, delta1, delta2, y1, y2)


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
    dynamics = model.dynamics
    constant, reversion = dynamics.linear_drift(RISK_NEUTRAL)
    return canonical_form(
        constant,
        reversion,
        dynamics.sigmas,
        dynamics.rho,
        dynamics.offset,
        dynamics.weights,
        model.state,
    )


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
    """The same model with the short rate r and the yield L of `maturity` as its factors."""
    if not isinstance(model, GaussianModel) or len(model.state) != 2:
        raise InputError(
            "The short and long form needs a two-factor Gaussian model that is not shifted.",
            "model",
        )
    maturity = positive_years("maturity", as_years(maturity, "maturity")[()])
    model.yields(maturity)  # refuses a long rate that does not exist
    dynamics = model.dynamics
    a, b = model.affine_terms(np.array([maturity]))
    mixing = np.array([dynamics.weights, b[0] / maturity])
    if not abs(np.linalg.det(mixing)) > COLLAPSED * np.linalg.norm(mixing, axis=1).prod():
        raise InputError(f"{ONE_FACTOR} The long rate is then a function of the short one.")
    shift = np.array([dynamics.offset, -a[0] / maturity])
    constant, reversion = dynamics.linear_drift(RISK_NEUTRAL)
    mixed = mixing @ reversion @ np.linalg.inv(mixing)
    covariance = mixing @ dynamics.covariance @ mixing.T
    return ShortLongForm(
        maturity,
        shift + mixing @ model.state,
        mixing @ constant + mixed @ shift,
        mixed,
        np.sqrt(np.maximum(np.diag(covariance), 0)),
        float(_correlations(covariance)[0, 1]),
    )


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
    """Whether a two-factor Gaussian model's yields all move with a single shock.

    In canonical terms: δ₂ = 0 or (λ₁ − λ₂)δ₁ + λ₂₁δ₂ = 0.
    """
    if len(model.state) != 2 or not isinstance(model, GaussianModel):
        return False
    dynamics = model.dynamics
    if abs(dynamics.rho) == 1 or not dynamics.sigmas.all():
        return True
    # Every bond loading lies in the span of δ and K'δ.
    span = np.array([dynamics.weights, dynamics.weights @ dynamics.reversion])
    return bool(abs(np.linalg.det(span)) <= COLLAPSED * np.linalg.norm(span, axis=1).prod())
