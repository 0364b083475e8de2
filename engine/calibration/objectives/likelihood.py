"""The likelihood of a history of factors, step by step, given its first observation."""

import numpy as np

from engine.arrays import Array, solve_stacked
from engine.calibration.inputs.sample import Sample
from engine.calibration.objectives.short_rate import at_rates, observed_states
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.cores.linear import decay, propagate
from engine.models.cores.riccati import RiccatiModel
from engine.models.laws.chi_square import log_density, square_root_terms
from engine.statistics.quote_noise import shock_covariances

# A solved factor may sit at zero, where a frozen volatility would allow no move at all.
LEAST_SHARE_OF_MEAN = 0.1
MOST_OVER_OWN = 4.0


def zigzag() -> InputError:
    return InputError(
        "The short rate zigzags: each value is unrelated or opposite to the one before, so no "
        "speed of mean reversion fits it. Check that the column is a rate and not its changes, or "
        "use more frequent data.",
        "short",
    )


def no_randomness() -> InputError:
    return InputError(
        "The short rate moves without any randomness of its own, so its volatility is zero and "
        "nothing can be estimated. Choose another tenor or window.",
        "short",
    )


def reversion_slope(rates: Array) -> float:
    """The regression of each change on the rate before it: η − 1, which must exceed −1."""
    before = rates[:-1] - rates[:-1].mean()
    slope = float(before @ np.diff(rates) / (before @ before))
    if not slope > -1:
        raise zigzag()
    if np.std(np.diff(rates) - slope * before) < 1e-12:
        raise no_randomness()
    return slope


def step_logliks(model: DeclaredModel, sample: Sample) -> Array:
    """The log-density of each short rate, given the observed rates of the date before.

    Exact for Gaussian, square-root and lognormal rates. Otherwise normal, with the exact mean
    and the volatility frozen over the step. Where the quote is a yield, it is that yield's density.
    """
    if sample.read_tau:
        states, slopes = observed_states(model, sample)
        jacobian = np.log(np.broadcast_to(slopes, len(states))[1:])
        return np.asarray(step_logliks(model, sample.with_rates(states)) - jacobian)
    lengths, which = sample.steps
    before, after = sample.observed[:-1, 0], sample.observed[1:, 0]
    factor, *others = model.dynamics.factors
    if not others and isinstance(model, RiccatiModel):
        scale, df, per_unit = square_root_terms(
            factor.constant, factor.reversion[0], factor.sigma, lengths
        )
        density = log_density(after / scale[which], df, before * per_unit[which])
        return np.asarray(density - np.log(scale)[which])
    scores, spreads = _standardised(model, sample)
    return np.asarray(-0.5 * (scores * scores + np.log(2 * np.pi)) - np.log(spreads))


def step_residuals(model: DeclaredModel, sample: Sample) -> Array:
    """Each step's surprise in standard deviations."""
    return _standardised(model, at_rates(sample, model))[0]


def _standardised(model: DeclaredModel, sample: Sample) -> tuple[Array, Array]:
    lengths, which = sample.steps
    dynamics = model.dynamics
    before, after = sample.observed[:-1], sample.observed[1:, 0]
    factor, *others = dynamics.factors
    if others:
        flow, offset = dynamics.mean_flow(lengths)
        exposure = propagate(-dynamics.reversion.T, np.diag([1.0, 0.0]), lengths)[1]
        exposure *= dynamics.correlation
        own, other = dynamics.volatilities(before.T)
        mean = flow[which, 0, 0] * before[:, 0] + flow[which, 0, 1] * before[:, 1]
        variance = own * (own * exposure[which, 0, 0] + 2 * other * exposure[which, 0, 1])
        spreads = np.sqrt(variance + other * other * exposure[which, 1, 1])
        return (after - mean - offset[which, 0]) / spreads, spreads
    speed, rate = factor.reversion[0], before[:, 0]
    if factor.power == 1 and model.has_exact_scheme:
        growth = ((-speed - factor.sigma**2 / 2) * lengths)[which]
        spreads = factor.sigma * np.sqrt(lengths)[which]
        return (np.log(after / rate) - growth) / spreads, spreads * after
    surprise = after - rate - (factor.constant - speed * rate) * decay(speed, lengths)[which]
    spreads = (factor.sigma * np.sqrt(decay(2 * speed, lengths)))[which]
    if factor.power:
        spreads *= rate**factor.power
    return surprise / spreads, spreads


def _volatilities(model: DeclaredModel, factors: Array) -> Array:
    least = LEAST_SHARE_OF_MEAN * np.abs(factors).mean(axis=0)[:, None] + 1e-10
    return model.dynamics.volatilities(np.maximum(factors.T, model.dynamics.floors + least))


@np.errstate(all="ignore")
def noisy_covariances(model: DeclaredModel, sample: Sample, factors: Array) -> tuple[Array, Array]:
    """Of the factors' changes, up to a constant: as quoted, and net of quote noise."""
    sizes = np.linalg.norm(model.dynamics.weights * _volatilities(model, factors[:-1]).T, axis=1)
    spreads, weights = np.sqrt(np.diff(sample.clock)) * sizes, model.dynamics.weights
    gross, net = shock_covariances(factors, spreads / spreads.mean())
    noise = 1 - np.divide(weights @ net @ weights, weights @ gross @ weights)
    # What all tenors do together is no noise in a quote, even if it happens to reverse.
    shared = noise > 0 and noise > MOST_OVER_OWN * _own_share(sample, spreads)
    return gross, gross if shared else net


def _own_share(sample: Sample, spreads: Array) -> float:
    """The share of the short column's changes that the other tenors' do not explain."""
    changes = np.diff(np.column_stack([sample.short_quotes, sample.market]), axis=0)
    changes = (changes / spreads[:, None])[np.isfinite(changes).all(axis=1)]
    if sample.short in sample.labels or len(changes) < 4 * changes.shape[1]:
        return 1.0
    own, others = changes[:, 0], changes[:, 1:]
    return float(np.divide(np.var(unexplained(own, others)), np.var(own)))


def unexplained(values: Array, by: Array) -> Array:
    """A regression's residuals."""
    if not np.isfinite(by).all():  # LAPACK would print a complaint before failing
        raise np.linalg.LinAlgError
    return np.asarray(values - by @ np.linalg.lstsq(by, values)[0])


def signal_share(model: DeclaredModel, sample: Sample, factors: Array) -> float:
    """The share of the short rate's variance that is not quote noise."""
    weights = model.dynamics.weights
    gross, net = (weights @ each @ weights for each in noisy_covariances(model, sample, factors))
    return float(net / gross) if gross > 0 else 1.0


def factor_steps(model: DeclaredModel, sample: Sample, factors: Array) -> tuple[Array, Array]:
    """Each step's surprise in solved factors, and its covariance with frozen volatilities."""
    lengths, which = sample.steps
    dynamics = model.dynamics
    flow, offset = dynamics.mean_flow(lengths)
    before = factors[:-1]
    surprises = factors[1:] - np.einsum("tij,tj->ti", flow[which], before) - offset[which]
    volatilities = _volatilities(model, before)
    count = len(volatilities)
    covariances = np.zeros((len(before), count, count))
    for i, j in zip(*np.nonzero(np.triu(dynamics.correlation)), strict=True):
        source = np.zeros((count, count))
        source[i, j] = source[j, i] = dynamics.correlation[i, j]
        gramian = propagate(-dynamics.reversion, source, lengths)[1]
        covariances += (volatilities[i] * volatilities[j])[:, None, None] * gramian[which]
    return surprises, covariances


def factor_logliks(model: DeclaredModel, sample: Sample, factors: Array) -> Array:
    """The normal log-density of each step of solved factors."""
    surprises, covariances = factor_steps(model, sample, factors)
    solved, pivots = solve_stacked(covariances.T, surprises.T[:, None])
    terms = solved[:, 0] * surprises.T + np.log(2 * np.pi * pivots)
    return np.asarray(-0.5 * terms.sum(axis=0))


def factor_residuals(model: DeclaredModel, sample: Sample, factors: Array) -> Array:
    """Each step's surprise in the short rate that the factors imply, in standard deviations."""
    surprises, covariances = factor_steps(model, sample, factors)
    weights = model.dynamics.weights
    return np.asarray(surprises @ weights / np.sqrt(covariances @ weights @ weights))
