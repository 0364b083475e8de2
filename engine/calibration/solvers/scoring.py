"""Fisher's scoring for a normal likelihood, damped as Levenberg and Marquardt damp least squares.

The log-likelihood is −Σ (surprise² / 2 + log spread). Its information needs only first derivatives
of those terms, so it stays exact in a valley far too narrow for differences of the likelihood
itself. Precise yields make such valleys, and they bend.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr
from scipy.optimize import lsq_linear

from engine.arrays import Array
from engine.calibration.solvers.optimise import Box, Effort, Found, hessian, jacobian

STEP = 1e-6
LONGEST_STEP = 1.5
FIRST_DAMPING, LEAST_DAMPING, MOST_DAMPING = 1.0, 1e-6, 1e16
CORRECTIONS = 4
# A search has settled if its last few rounds gained less than this in log-likelihood.
LAST_ROUNDS, CREEP = 5, 0.05
# At a clear peak, every direction bends by at least this share of what is expected.
CLEAR_PEAK = 0.1


@dataclass(frozen=True)
class NormalLikelihood:
    """`terms` gives a row for each date: so many `surprises`, then the logs of the spreads.

    Every coordinate of a box moves.
    """

    terms: Callable[[Array], Array]
    surprises: int

    def value(self, terms: Array) -> float:
        return float(
            -np.square(terms[:, : self.surprises]).sum() / 2 - terms[:, self.surprises :].sum()
        )

    def pulls(self, terms: Array) -> Array:
        """How fast the log-likelihood falls as each term rises."""
        pulls = terms.copy()
        pulls[:, self.surprises :] = 1.0
        return pulls

    def information(self, x: Array, box: Box, observe: bool) -> tuple[Array, Array]:
        """The information, and each date's score.

        With `observe` it is the likelihood's own curvature, provided that shows a clear peak.
        Otherwise it is the expected one, which no ridge or edge can make negative.
        """
        terms = self.terms(x)
        pulls, slopes = self.pulls(terms), jacobian(self.terms, x, box, STEP, terms)
        own, spreads = (part.reshape(-1, len(x)) for part in np.split(slopes, [self.surprises], 1))
        expected, scores = (
            own.T @ own + spreads.T @ spreads,
            -np.einsum("tc,tcp->tp", pulls, slopes),
        )
        if not observe:
            return expected, scores
        bends = hessian(lambda at: float(np.vdot(pulls, self.terms(at) - terms)), x, box, 0.0)[1]
        observed = own.T @ own + bends
        try:
            np.linalg.cholesky(observed - CLEAR_PEAK * expected)
        except np.linalg.LinAlgError:
            return expected, scores
        return observed if np.isfinite(observed).all() else expected, scores

    def maximise(self, x: Array, box: Box, effort: Effort) -> Found:
        """`cost` is −loglik."""
        terms = self.terms(x)
        values, damping = [self.value(terms)], FIRST_DAMPING
        if not np.isfinite(values[0]):
            return Found(x, np.inf, False)
        local = None
        for _ in range(effort.rounds):
            local = _Local(self, x, terms, box, local)
            while True:
                step = local.step(damping)
                promised = local.promise(step)
                if np.abs(step).max() <= LONGEST_STEP:
                    point, found, value = local.corrected(step, damping, values[-1] + promised / 2)
                    if value > values[-1]:
                        break
                    if promised < effort.tolerance / 10 or damping > MOST_DAMPING:
                        return Found(x, -values[-1], True)
                damping *= 4
            gained = value - values[-1]
            if gained > 1.3 * promised:  # the surface is flatter than its information says
                point, found, value = local.extended(point, found, value)
            x, terms = point, found
            values.append(value)
            damping *= 0.2 if gained > promised / 2 else 1 if gained > promised / 4 else 3
            damping = max(damping, LEAST_DAMPING)
            if local.promise(local.step(LEAST_DAMPING)) < effort.tolerance:
                return Found(x, -value, True)
            if (
                len(values) > LAST_ROUNDS
                and value - values[-1 - LAST_ROUNDS] < 10 * effort.tolerance
            ):
                break
        return Found(x, -values[-1], values[-1] - values[-1 - LAST_ROUNDS :][0] < CREEP)


class _Local:
    """The terms as linear functions near a point, which makes a step a least-squares problem."""

    def __init__(
        self, likelihood: NormalLikelihood, x: Array, terms: Array, box: Box, last: "_Local | None"
    ) -> None:
        self.likelihood, self.x, self.terms, self.box = likelihood, x, terms, box
        slopes = jacobian(likelihood.terms, x, box, STEP, terms).reshape(-1, len(x))
        self.axes, self.root = qr(slopes, mode="economic", check_finite=False)
        self.pulls = likelihood.pulls(terms).ravel() @ self.axes
        self.missed: Array = self._learnt(last) if last else np.zeros((len(x), len(x)))
        sizes, directions = np.linalg.eigh(self.missed)
        self.stiffening = (directions * np.sqrt(np.maximum(sizes, 0))).T

    def _learnt(self, last: "_Local") -> Array:
        """The curvature that the information misses, from how the slopes changed over a step.

        It is large where the model is far from true. The update is Dennis, Gay and Welsch's.
        """
        likelihood, step = self.likelihood, self.x - last.x
        gradient = self.pulls @ self.root
        spreads = (self.axes @ (self.root @ step)).reshape(self.terms.shape)
        spreads[:, : likelihood.surprises] = 0.0
        wanted = gradient - spreads.ravel() @ self.axes @ self.root
        wanted -= likelihood.pulls(self.terms).ravel() @ last.axes @ last.root
        change = gradient - last.pulls @ last.root
        shrink = float(abs(step @ wanted) / (abs(step @ last.missed @ step) + 1e-300))
        missed: Array = last.missed * min(1.0, shrink)
        if not (bend := change @ step) > 0:
            return missed
        gap = wanted - missed @ step
        half = np.outer(gap - change * (gap @ step) / (2 * bend), change) / bend
        return np.asarray(missed + half + half.T)

    def promise(self, step: Array) -> float:
        change = self.root @ step
        return float(
            -change @ (self.pulls + change / 2) - np.square(self.stiffening @ step).sum() / 2
        )

    def step(self, damping: float, bend: Array | float = 0.0) -> Array:
        rows = np.vstack([self.root, self.stiffening, np.sqrt(damping) * np.eye(len(self.x))])
        target = np.append(-self.pulls - bend, np.zeros(2 * len(self.x)))
        limits = self.box.low - self.x, self.box.high - self.x
        return np.asarray(lsq_linear(rows, target, limits, method="bvls", tol=1e-14).x)

    def corrected(self, step: Array, damping: float, enough: float) -> tuple[Array, Array, float]:
        """A straight step leaves a bent valley. Solving again with the bend seen leads back."""
        best = self.x, self.terms, -np.inf
        for _ in range(CORRECTIONS):
            point = np.clip(self.x + step, self.box.low, self.box.high)
            terms = self.likelihood.terms(point)
            if not (value := self.likelihood.value(terms)) > best[2]:
                break
            best = point, terms, value
            if value > enough:
                break
            step = self.step(damping, (terms - self.terms).ravel() @ self.axes - self.root @ step)
        return best

    def extended(self, point: Array, terms: Array, value: float) -> tuple[Array, Array, float]:
        """Double the step for as long as that gains."""
        while np.abs(point - self.x).max() < LONGEST_STEP / 2:
            further = np.clip(2 * point - self.x, self.box.low, self.box.high)
            found = self.likelihood.terms(further)
            if not (higher := self.likelihood.value(found)) > value:
                break
            point, terms, value = further, found, higher
        return point, terms, value
