"""Early exercise under one or two Gaussian factors, by backward induction between its dates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import NamedTuple, cast

import numpy as np

from engine.arrays import Array
from engine.checks import unchecked_floats
from engine.models.base import Model
from engine.models.cores.gaussian import GaussianModel
from engine.models.dynamics import RISK_NEUTRAL
from engine.pricing.engines.base import Appraisal, EarlyExercise, PricingEngine
from engine.pricing.engines.gaussian import TOO_WILD, GaussianEngine
from engine.pricing.explosive import refusal
from engine.pricing.instruments.base import Instrument
from engine.pricing.instruments.exercise import BERMUDAN, HOLDER, ISSUER, ExerciseDate
from engine.pricing.lattice import Convolution, Lattice, Shares, positive_part, positive_share
from engine.simulation.estimates import SampleMean

# By the number of factors. The first axis runs across the boundary of exercise.
NODES = {1: (512,), 2: (160, 64)}
REACH = 7.5  # standard deviations
# Past this standard deviation of a log bond price, the grid's far values drown its near ones.
WILDEST = 3.0
# Variance added to a lattice, absolute and relative, so that it has a width in every direction.
LEAST_VARIANCE, LEAST_SHARE = 1e-16, 1e-10


class Move(NamedTuple):
    """The factors' step to a date. Discounting over the step adds `drift` to their mean."""

    flow: Array
    drift: Array
    covariance: Array


@dataclass(frozen=True, eq=False)
class Stage:
    """An exercise date. Values are as of today: those on the date, times today's bond to it.

    The bond to the date's k-th payment is worth today's, times exp(levels[k] + slopes[k] · node).
    """

    date: ExerciseDate
    move: Move
    lattice: Lattice
    discounts: Array
    levels: Array
    slopes: Array
    forward_mean: Array  # of the node, under the date's forward measure
    onward: tuple[float, Array]  # the level and slopes of the bond to the next date

    def payoff(self, side: int) -> Array:
        """What exercise is worth to the side that has the right."""
        present = self.date.rights[side].cash_flows.amounts * self.discounts
        return self.lattice.exponentials(present * np.exp(self.levels), self.slopes)


class Induction:
    """The `rights` of a unit notional, to its holder, and what is learnt in valuing them."""

    def __init__(self, model: Model, dates: list[ExerciseDate], nodes: tuple[int, ...]) -> None:
        self._stages = list(_stages(model, dates, nodes))
        today = Lattice(np.eye(len(nodes)), (np.zeros(1),) * len(nodes))
        self._befores = [today, *(stage.lattice for stage in self._stages[:-1])]
        self._shares: list[dict[int, Shares]] = []
        self.europeans = {side: np.full(len(dates), -np.inf) for side in (HOLDER, ISSUER)}
        value = np.zeros(nodes)
        for i, stage in reversed(list(enumerate(self._stages))):
            lattice, (level, slopes) = stage.lattice, stage.onward
            waiting = value * np.exp(level + lattice.linear(slopes))
            value, weights, shares = waiting.copy(), lattice.normal(stage.forward_mean), {}
            for side in stage.date.rights:
                payoff = stage.payoff(side)
                gain = payoff - side * waiting
                value += side * positive_part(gain)
                shares[side] = positive_share(gain)
                self.europeans[side][i] = np.vdot(weights, np.maximum(payoff, 0))
            self._shares.insert(0, shares)
            value = Convolution(self._befores[i], lattice, *stage.move).expected(value)
        self.rights = value.item()

    def probabilities(self) -> dict[int, Array]:
        """By side and date, the risk-neutral chance that exercise comes then."""
        found = {side: np.zeros(len(self._stages)) for side in (HOLDER, ISSUER)}
        alive = np.ones(1)
        for i, (stage, shares) in enumerate(zip(self._stages, self._shares, strict=True)):
            flow, drift, covariance = stage.move
            step = Convolution(self._befores[i], stage.lattice, flow, 0 * drift, covariance)
            alive = step.carried(alive)
            for side, share in shares.items():
                found[side][i] = min(max(float(np.vdot(alive, share)), 0), 1)
            alive *= 1 - sum(shares.values())
        return found


def _stages(model: Model, dates: list[ExerciseDate], nodes: tuple[int, ...]) -> Iterator[Stage]:
    base, n = cast(GaussianModel, model.base), len(nodes)
    joint = cache(lambda seen, dt: seen.joint_transition(dt, RISK_NEUTRAL))
    payments = [date.payments for date in dates]
    cuts = np.cumsum([len(times) for times in payments])[:-1]
    all_discounts = np.split(model.discount(np.concatenate(payments)), cuts)
    ticks = [np.linspace(0, 1, count) for count in nodes]
    models = [base.seen_from(date.time) for date in dates]
    now, seen, total, covered = 0.0, base, np.zeros((n + 1, n + 1)), np.zeros((n, n))
    by_date = zip(dates, models, all_discounts, _loadings(models, dates), strict=True)
    for date, then, discounts, loadings in by_date:
        flow, _, shocks = joint(seen, round(date.time - now, 12))
        total = flow @ total @ flow.T + shocks
        move = Move(flow[:n, :n], -shocks[:n, n], shocks[:n, :n])
        covered = move.flow @ covered @ move.flow.T + move.covariance
        covered += (LEAST_VARIANCE + LEAST_SHARE * covered.trace()) * np.eye(n)
        now, seen = date.time, then
        variances = np.einsum("ki,ij,kj->k", loadings, total[:n, :n], loadings)
        if not (variances.max() < WILDEST**2 and np.isfinite(covered).all()):
            raise refusal(model, TOO_WILD, "maturity")
        levels = -loadings @ total[:n, n] - variances / 2
        root = _root(covered, loadings[[1, -2]])
        slopes, forward_mean = -loadings @ root, -np.linalg.solve(root, total[:n, n])
        # Each payment's own measure puts the node's mean elsewhere, and all must be covered.
        means = np.vstack([np.zeros(n), forward_mean + slopes])
        ends = zip(means.min(axis=0) - REACH, means.max(axis=0) + REACH, ticks, strict=True)
        axes = (low + (high - low) * tick for low, high, tick in ends)
        lattice, onward = Lattice(root, tuple(axes)), (levels[-1], slopes[-1])
        yield Stage(date, move, lattice, discounts, levels[:-1], slopes[:-1], forward_mean, onward)


def _loadings(models: list[GaussianModel], dates: list[ExerciseDate]) -> Iterator[Array]:
    """By date, those of the bond to each payment and, last, of the bond to the next date."""
    pairs = zip(dates, [*dates[1:], dates[-1]], strict=True)
    lives = (np.append(date.payments, following.time) - date.time for date, following in pairs)
    for model, run in groupby(models):  # one call serves all the dates that share a model
        taus = [next(lives) for _ in run]
        distinct, places = np.unique(np.concatenate(taus).round(12), return_inverse=True)
        found = model.affine_terms(distinct)[1][places]
        yield from np.split(found, np.cumsum([len(tau) for tau in taus])[:-1])


def _root(covariance: Array, loadings: Array) -> Array:
    """The root whose first axis lies between the directions in which two bonds move.

    Exercise turns on the first period's rate and on the whole remaining term's.
    """
    if len(covariance) == 1:
        return np.sqrt(covariance)
    root = np.linalg.cholesky(covariance)
    moves = loadings @ root
    x, y = (moves / (np.linalg.norm(moves, axis=1, keepdims=True) + 1e-300)).sum(axis=0)
    angle = np.arctan2(y, x)
    return np.asarray(root @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


class GridEngine(PricingEngine):
    def supports(self, instrument: Instrument) -> bool:
        base = self.model.base
        is_small = isinstance(base, GaussianModel) and len(base.state) in NODES
        return instrument.exercise == BERMUDAN and is_small

    def method(self, instrument: Instrument) -> str:
        nodes = " × ".join(f"{count:,}" for count in NODES[len(self.model.base.state)])
        return f"Backward induction on a grid of {nodes} nodes, exact between exercise dates."

    def values(self, instruments: Sequence[Instrument]) -> list[SampleMean]:
        found: list[SampleMean] = []
        with unchecked_floats():
            for instrument in instruments:
                found.append(self._appraisal(instrument))
                if self.progress and instruments[1:]:
                    self.progress(len(found) / len(instruments))
        return found

    def change(self, other: Model, instrument: Instrument) -> SampleMean:
        """The probabilities, which are half the work, are not needed."""
        dates, flows = instrument.exercise_dates(), instrument.cash_flows()
        with unchecked_floats():
            before, after = (
                flows.value(model) + Induction(model, dates, NODES[len(model.base.state)]).rights
                for model in (self.model, other)
            )
        return SampleMean(instrument.size * (after - before))

    def _appraisal(self, instrument: Instrument) -> Appraisal:
        dates, size = instrument.exercise_dates(), instrument.size
        induction = Induction(self.model, dates, NODES[len(self.model.base.state)])
        best = {
            side: dates[values.argmax()].rights[side]
            for side, values in induction.europeans.items()
            if values.max() >= 0
        }
        exact = GaussianEngine(self.model, self.sampling).option_values(list(best.values()))
        european, rights = float(np.dot(list(best), exact)) + 0.0, induction.rights
        if len(best) == 1:  # the grid's error must not put many rights below one of them
            rights = (max if HOLDER in best else min)(rights, european)
        chances = induction.probabilities()
        early = EarlyExercise.of(dates, chances, size * rights, size * european, best)
        value = size * (instrument.cash_flows().value(self.model) + rights)
        return Appraisal(value, early_exercise=early)
