"""Paths that carry their discount factor, read at chosen dates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.checks import unchecked_floats, whole_number
from engine.errors import InputError, require_choice
from engine.models.base import DeclaredModel, Model, Step
from engine.models.cores.linear import lower_root
from engine.models.dynamics import MEASURES, RISK_NEUTRAL
from engine.simulation import integral_steps as steps
from engine.simulation.blocks import Block

LEAST_STEPS_A_YEAR, MOST_STEPS_A_YEAR = 24, 2000
STEPS_A_REVERSION = 16
# However near a date is, the steps before it are at most this fraction of the time to it.
STEPS_TO_A_DATE = 24
MOST_WORK = 2_000_000_000  # paths × steps


class Snapshot(NamedTuple):
    """A block at one date. `factors` and `control` are factors × paths."""

    factors: Array
    discount: Array
    control: Array


@dataclass(frozen=True)
class ControlVariate:
    """A centred Gaussian process that takes the paths' normals at the mean path's volatility.

    It follows the factors closely and its law is known exactly, as a control variate needs.
    """

    moves: list[tuple[Array, Array]]  # by step: the flow, and the loading on the normals
    means: list[Array]  # by date: the mean path, with the integral last
    covariances: list[Array]  # by date


class DiscountedPaths:
    """Paths through `dates`, which ascend from 0 or later.

    `smooth` takes small steps that use normals alone, so that paths move smoothly with every
    parameter; an exact χ² draw does not.
    """

    def __init__(
        self,
        model: Model,
        dates: Array,
        measure: str = RISK_NEUTRAL,
        steps_per_year: int | None = None,
        smooth: bool = False,
    ) -> None:
        require_choice("measure", measure, MEASURES)
        self.model, self.dates, self.measure = model, dates, measure
        self._dynamics = model.base.dynamics
        self._speed = self._dynamics.fastest_speed(measure)
        # Only the exact step follows coefficients that change within it.
        smooth = smooth and model.base.seen_from(math.inf) == model.base
        self.is_exact = self._dynamics.is_gaussian and not smooth
        self._is_bridged = model.base.has_exact_scheme and not smooth
        if steps_per_year is None:
            wanted = max(LEAST_STEPS_A_YEAR, STEPS_A_REVERSION * self._speed)
            steps_per_year = math.ceil(min(wanted, MOST_STEPS_A_YEAR))
        self.steps_per_year = whole_number("steps_per_year", steps_per_year, 1)
        if self.steps_per_year > MOST_STEPS_A_YEAR:
            raise InputError(
                f"steps_per_year = {self.steps_per_year:,} is past the limit of "
                f"{MOST_STEPS_A_YEAR:,}. Use fewer.",
                "steps_per_year",
            )
        starts = np.append(0.0, dates[:-1]).tolist()
        self._legs = [self._leg(*ends) for ends in zip(starts, dates.tolist(), strict=True)]
        self._seen = [model.base.seen_from(start) for start in starts]
        self.step_count = sum(count for count, _ in self._legs)
        with unchecked_floats():
            step = cache(self._step)
            self._steps = [step(m, dt) for m, (_, dt) in zip(self._seen, self._legs, strict=True)]
            self.shift_integrals = model.shift_integral(dates)

    def _leg(self, start: float, end: float) -> tuple[int, float]:
        """The number and length of the steps between two dates."""
        if end == start:
            return 0, 0.0
        density = max(self.steps_per_year, STEPS_TO_A_DATE / end)
        count = 1 if self.is_exact else max(1, math.ceil((end - start) * density - 1e-9))
        # Rounded, so that legs of equal length share one step.
        return count, float(f"{(end - start) / count:.13g}")

    def _step(self, model: DeclaredModel, dt: float) -> Step:
        if self.is_exact:
            return steps.gaussian_step(model, dt, self.measure)
        if self._is_bridged and dt > 0:
            return steps.bridged_step(model, dt, self.measure)
        return steps.split_step(model, dt, self.measure)

    def require_affordable(self, paths: int, further_work: int = 0) -> None:
        work = self.step_count + further_work
        if paths * work > MOST_WORK:
            raise InputError(
                f"{paths:,} paths of {work:,} steps and payments are past the limit of "
                f"{MOST_WORK:,} in all. Use at most {MOST_WORK // work:,} paths.",
                "paths",
            )

    def bias_note(self) -> str:
        if self.is_exact or not self.step_count:
            return "The rate and its integral are drawn exactly, so the time step adds no bias."
        longest = max(dt for _, dt in self._legs)
        what = "The rate is drawn exactly, but its integral" if self._is_bridged else "Each path"
        coarseness = self._speed * longest
        size = "To see its size, halve the step."
        if coarseness > 0.25:
            size = f"Speed × step is {coarseness:.2g}, so that bias may be large."
        elif any(0 < factor.power < 0.5 for factor in self._dynamics.factors):
            size = "At a power below ½ it can be large, and slow to fade, if paths reach zero."
        return (
            f"{what} is built from steps of up to {365 * longest:.3g} days, which leaves a bias "
            f"that the interval does not cover. {size}"
        )

    @cached_property
    def control_variate(self) -> ControlVariate:
        dynamics, n = self._dynamics, len(self._dynamics.factors)
        joint = cache(lambda model, dt: model.joint_transition(dt, self.measure))
        mixing = lower_root(dynamics.correlation)
        mean, covariance = np.append(self.model.base.state, 0.0)[:, None], np.zeros((n, n))
        control = ControlVariate([], [], [])
        for model, (count, dt) in zip(self._seen, self._legs, strict=True):
            (flow, offset, exact), (half, half_offset, _) = joint(model, dt), joint(model, dt / 2)
            for _ in range(count):
                if self.is_exact:
                    loading = lower_root(exact)[:n]
                else:
                    middle = np.maximum((half @ mean + half_offset)[:n], dynamics.floors)
                    loading = half[:n, :n] @ (dynamics.volatilities(middle) * mixing) * dt**0.5
                mean = flow @ mean + offset
                covariance = flow[:n, :n] @ covariance @ flow[:n, :n].T + loading @ loading.T
                control.moves.append((flow[:n, :n], loading))
            control.means.append(mean[:, 0])
            control.covariances.append(covariance)
        return control

    def walk(
        self, block: Block, paired: bool = False, controlled: bool = False
    ) -> Iterator[Snapshot]:
        """The block at each date. If `paired`, its second half mirrors the first's normals."""
        driving, other = block.generator(0), block.generator(1)
        states = np.repeat(np.append(self.model.base.state, 0.0)[:, None], block.size, axis=1)
        control = np.zeros_like(states[:-1])
        moves = iter(self.control_variate.moves if controlled else ())
        shape = len(control) + self.is_exact, block.size // 2 if paired else block.size
        for (count, _), step, shift in zip(
            self._legs, self._steps, self.shift_integrals, strict=True
        ):
            for _ in range(count):
                normals = driving.standard_normal(shape)
                if paired:
                    normals = np.hstack([normals, -normals])
                states = step(states, normals, other)
                if controlled:
                    flow, loading = next(moves)
                    control = np.dot(flow, control) + np.dot(loading, normals)
            yield Snapshot(states[:-1], np.exp(-states[-1] - shift), control)


def pair_means(values: Array) -> Array:
    """The mean of each antithetic pair, along the last axis. Pairs are independent; paths not."""
    half = values.shape[-1] // 2
    return (values[..., :half] + values[..., half:]) / 2
