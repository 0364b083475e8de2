"""Both criteria for a Gaussian rate, at many speeds at once, from a few sums of the data.

The rate follows dr = [m + κ(e − r)]dt + σ dW, where e is a leading Vasicek rate, or 0 without one.
Pricing puts α in place of m. At a given κ the yields are linear in α and σ², and the mean of a
step is linear in m. Both stay so where r is solved from a short yield.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.calibration.inputs.sample import Sample
from engine.models.cores.linear import decay, decay_integrals
from engine.models.dynamics import Factor

# Gauss–Legendre on (0, 1), in panels that shrink towards 0 where a fast decay happens.
_EDGES = np.append(0.0, 4.0 ** np.arange(-6, 1))
_UNIT_NODES, _UNIT_WEIGHTS = np.polynomial.legendre.leggauss(9)
NODES = (_EDGES[:-1, None] + np.outer(np.diff(_EDGES), _UNIT_NODES + 1) / 2).ravel()
NODE_WEIGHTS = np.outer(np.diff(_EDGES), _UNIT_WEIGHTS / 2).ravel()
SCORING_ROUNDS = 8


def _relay(speed: Array, leader: Factor, time: Array) -> Array:
    """(e^(−ct) − e^(−κt)) / (κ − c) for the leader's speed c; κ times it is the pull's effect."""
    other = leader.reversion[0]
    return np.asarray(np.exp(-np.minimum(speed, other) * time) * decay(abs(speed - other), time))


class YieldTerms(NamedTuple):
    """Speeds × maturities: a yield is own · r + led · e + base + drift · α + convexity · σ²."""

    own: Array
    led: Array
    base: Array
    drift: Array
    convexity: Array


def yield_terms(speeds: Array, tau: Array, leader: Factor | None) -> YieldTerms:
    speed = speeds[:, None]
    if not tau.any():
        return YieldTerms(np.ones_like(speed), *np.zeros((4, len(speeds), 1)))
    b, first, second = decay_integrals(speed, tau)
    led = base = np.zeros_like(b)
    if leader:
        times = tau[:, None] * NODES
        inside = decay(leader.reversion[0], times) - _relay(speed[..., None], leader, times)
        base = (
            inside * (leader.constant - leader.premium - leader.sigma**2 / 2 * inside)
        ) @ NODE_WEIGHTS
        led = (decay(leader.reversion[0], tau) - _relay(speed, leader, tau)) / tau
    return YieldTerms(b / tau, led, base, first / tau, -second / (2 * tau))


@dataclass(frozen=True, eq=False)
class CurveProfile:
    """At each speed: the best α = alpha + tilt σ², and then F = plain + 2 slope σ² + bend σ⁴."""

    alpha: Array
    tilt: Array
    plain: Array
    slope: Array
    bend: Array

    @property
    def best_variance(self) -> Array:
        """NaN where the tenors cannot tell σ² from α."""
        return np.asarray(-self.slope / np.where(self.bend > 0, self.bend, np.nan))

    def objective(self, variance: Array | float) -> Array:
        return np.maximum(self.plain + variance * (2 * self.slope + variance * self.bend), 0.0)


class CurveSums:
    def __init__(self, sample: Sample, leader: Factor | None) -> None:
        self.leader = leader
        quoted = sample.seen.T if sample.cells < sample.market.size else None
        centre = sample.observed.mean(axis=0)
        rates = sample.observed - centre
        # Yields are taken over the short rate, which keeps the sums small.
        spreads = sample.quotes - sample.observed[:, :1]
        basis = np.column_stack([np.ones(len(rates)), rates])
        if quoted is None:
            gram = np.broadcast_to(basis.T @ basis, (len(sample.tau), *2 * basis.shape[1:]))
        else:
            spreads *= sample.seen
            gram = np.tensordot(quoted, basis[:, :, None] * basis[:, None, :], 1)
        share = sample.weights / sample.cells
        self.tau, self.read_tau, self.centre = sample.tau, np.array([sample.read_tau]), centre
        self.gram = gram * share[:, None, None]
        self.cross = (basis.T @ spreads).T * share[:, None]
        self.total = float(np.einsum("dt,dt->t", spreads, spreads) @ share)

    def profile(self, speeds: Array) -> CurveProfile:
        own, led, base, drift, convexity = terms_of = yield_terms(speeds, self.tau, self.leader)
        if self.read_tau[0]:
            quote = yield_terms(speeds, self.read_tau, self.leader)
            own = own / quote.own
            led, base, drift, convexity = (
                a - own * b for a, b in zip(terms_of[1:], quote[1:], strict=True)
            )
        slopes = [own - 1, led][: len(self.centre)]
        base = base + np.stack(slopes, axis=-1) @ self.centre
        terms = np.stack([base, *slopes], axis=-1)
        pulls = np.einsum("stk,tkl->stl", terms, self.gram) - self.cross
        plain = np.einsum("stk,stk->s", terms, pulls - self.cross) + self.total
        gaps, counts = pulls[..., 0], self.gram[:, 0, 0]
        size = (drift * drift) @ counts
        alpha, tilt = -(drift * gaps).sum(axis=1) / size, -(drift * convexity) @ counts / size
        rest = convexity + tilt[:, None] * drift
        bend = (rest * rest) @ counts
        bend[bend < 1e-20 * (convexity * convexity) @ counts] = 0.0
        return CurveProfile(alpha, tilt, plain - alpha**2 * size, (rest * gaps).sum(axis=1), bend)


@dataclass(frozen=True, eq=False)
class HistoryProfile:
    """Speeds × step lengths: squared residuals sum to `plain` − 2m `cross` + m² `size`.

    A step's variance is σ² `own` + `imported`.
    """

    counts: Array
    plain: Array
    cross: Array
    size: Array
    own: Array
    imported: Array
    log_jacobian: Array

    def best(
        self, constant: Array | None = None, variance: Array | None = None
    ) -> tuple[Array, Array, Array]:
        """(m, σ², log-likelihood) at each speed, with whichever is not given at its best."""
        rounds = SCORING_ROUNDS if variance is None and self.imported.any() else 1
        found = np.ones(len(self.plain)) if variance is None else variance
        for _ in range(rounds):
            spread = found[:, None] * self.own + self.imported
            best = (self.cross / spread).sum(axis=1) / (self.size / spread).sum(axis=1)
            m = (best if constant is None else constant)[:, None]
            squares = np.maximum(self.plain - m * (2 * self.cross - m * self.size), 0.0)
            if variance is None:
                weight = self.own / spread**2
                excess = (weight * (squares - self.counts * self.imported)).sum(axis=1)
                found = np.maximum(excess / ((weight * self.own) @ self.counts), 1e-30)
        spread = found[:, None] * self.own + self.imported
        loglik = -(np.log(2 * np.pi * spread) @ self.counts + (squares / spread).sum(axis=1)) / 2
        return m[:, 0], found, loglik + self.log_jacobian


class HistorySums:
    def __init__(self, sample: Sample, leader: Factor | None) -> None:
        self.leader = leader
        self.lengths, which = sample.steps
        self.read_tau = np.array([sample.read_tau])
        self.centre = sample.observed.mean(axis=0)
        rates = (sample.observed - self.centre).T
        columns = np.vstack([np.ones(len(which)), np.diff(rates), rates[:, :-1]])
        groups = (
            [columns[:, which == i] for i in range(len(self.lengths))] if which.any() else [columns]
        )
        self.gram = np.stack([group @ group.T for group in groups])

    def profile(self, speeds: Array) -> HistoryProfile:
        """Of r plus the constant in its quote, which changes m alone."""
        speed, quote = speeds[:, None], yield_terms(speeds, self.read_tau, self.leader)
        b = decay(speed, self.lengths)
        changes = [np.ones_like(b) / quote.own, np.ones_like(b) * -quote.led / quote.own]
        slopes, base, imported = [speed * b * changes[0]], np.zeros_like(b), np.zeros_like(b)
        if leader := self.leader:
            times = self.lengths[:, None] * NODES
            pull = speed[..., None] * _relay(speed[..., None], leader, times)
            base = -leader.constant * (pull @ NODE_WEIGHTS) * self.lengths
            imported = leader.sigma**2 * (pull**2 @ NODE_WEIGHTS) * self.lengths
            slopes.append(speed * (b * changes[1] - _relay(speed, leader, self.lengths)))
        base = base + np.stack(slopes, axis=-1) @ self.centre
        terms = np.stack([base, *changes[: len(slopes)], *slopes], axis=-1)
        pulls = np.einsum("sgk,gkl->sgl", terms, self.gram)
        counts = self.gram[:, 0, 0]
        plain = np.einsum("sgk,sgk->sg", terms, pulls)
        own = decay(2 * speed, self.lengths)
        jacobian = -counts.sum() * np.log(quote.own[:, 0])
        return HistoryProfile(
            counts, plain, b * pulls[..., 0], b * b * counts, own, imported, jacobian
        )
