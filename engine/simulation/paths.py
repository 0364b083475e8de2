"""Simulated paths of the short rate."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.arrays import Array, as_years
from engine.checks import positive_years, unchecked_floats, whole_number
from engine.errors import InputError
from engine.models.base import DeclaredModel, Model, require_model
from engine.models.dynamics import REAL
from engine.simulation.blocks import Block, resolve_seed, run_blocks, split
from engine.simulation.schemes import EULER, best_scheme, make_step

MOST_VALUES = 1_000_000_000  # 8 GB


@dataclass(frozen=True, eq=False)
class Run:
    """`rates` is paths × times. `factors` is factors × paths × times, ordered as the state."""

    times: Array
    rates: Array
    factors: Array
    scheme: str
    measure: str
    seed: int
    notes: tuple[str, ...] = ()


def simulate(
    model: Model,
    horizon: float = 1.0,
    steps: int = 252,
    paths: int = 10_000,
    seed: int | None = None,
    scheme: str | None = None,
    measure: str = REAL,
) -> Run:
    """Simulate paths of a model's short rate and of its factors.

    Parameters
    ----------
    model : model
        Any model, shifted or not. Paths start from its state today.
    horizon : float, default 1
        How far to go, in years; greater than 0.
    steps : int, default 252
        The number of equal steps; 1 or more.
    paths : int, default 10000
        The number of paths; 1 or more. Factors × paths × times may be at most 10⁹.
    seed : int, optional
        0 or more. A seed gives the same paths on any number of cores. By default one is drawn.
    scheme : {"exact", "euler"}, optional
        By default exact, where the model's transition law is known. Euler's scheme uses full
        truncation for factors that stay at or above zero.
    measure : {"real", "risk-neutral"}, default "real"
        Whose drift the paths follow.

    Returns
    -------
    Run
        With `times`, steps + 1 of them in years from 0; `rates`, paths × times in decimals;
        `factors`, factors × paths × times in the order of the model's state; the `scheme`,
        `measure` and `seed` used; and `notes`, which say when Euler's steps are too coarse.

    Examples
    --------
    >>> import engine
    >>> run = engine.simulate(engine.CIR(), horizon=2, steps=24, paths=1000, seed=1)
    >>> run.rates.shape, run.scheme
    ((1000, 25), 'exact')
    """
    require_model(model)
    horizon = positive_years("horizon", as_years(horizon, "horizon")[()])
    steps, paths = whole_number("steps", steps, 1), whole_number("paths", paths, 1)
    base, seed = model.base, resolve_seed(seed)
    dynamics, state = base.dynamics, base.state
    if len(state) * paths * (steps + 1) > MOST_VALUES:
        raise InputError(
            f"{paths:,} paths of {steps:,} steps are more than the {MOST_VALUES:,} values that "
            "one run may hold. Use fewer, or several runs with different seeds.",
            "paths",
        )
    scheme = scheme or best_scheme(base)
    times = np.linspace(0, horizon, steps + 1)
    by_time = np.empty((len(state), steps + 1, paths))
    by_time[:, 0] = state[:, None]

    def fill(block: Block) -> None:
        own = by_time[:, :, block.start : block.start + block.size]
        ahead = iter(moves)
        for index, states in enumerate(block.walk(lambda *x: next(ahead)(*x), state, steps), 1):
            own[:, index] = states

    with unchecked_floats():
        step = cache(lambda seen: make_step(seen, horizon / steps, scheme, measure))
        moves = [step(base.seen_from(t)) for t in times[:-1].tolist()]
        list(run_blocks(fill, split(paths, seed)))
        if not np.isfinite(by_time[:, -1]).all():
            remedy = "more steps, a shorter horizon" if scheme == EULER else "a shorter horizon"
            fault = "The paths grow past any number that can be held."
            raise InputError(f"{fault} Use {remedy} or less volatility.", "steps")
        if scheme == EULER:
            np.maximum(by_time, dynamics.floors[:, :, None], out=by_time)
        rates = _short_rates(model, by_time, times)
    notes = _euler_notes(base, horizon / steps, measure, by_time) if scheme == EULER else ()
    return Run(times, rates.T, by_time.transpose(0, 2, 1), scheme, measure, seed, notes)


def _short_rates(model: Model, by_time: Array, times: Array) -> Array:
    dynamics = model.base.dynamics
    added = dynamics.offset + model.shift(times)
    if not np.isfinite(added).all():
        raise InputError(
            "The model has no finite bond prices this far out, so it cannot be matched to the "
            "curve there. Use a shorter horizon.",
            "horizon",
        )
    if dynamics.weights[0] == 1 and not dynamics.weights[1:].any() and not added.any():
        return np.asarray(by_time[0])
    rates: Array = np.einsum("f,ftp->tp", dynamics.weights, by_time)
    rates += added[:, None]
    return rates


def _euler_notes(model: DeclaredModel, dt: float, measure: str, by_time: Array) -> tuple[str, ...]:
    coarseness = model.dynamics.fastest_speed(measure) * dt
    if coarseness >= 0.5:
        effect = "unstable" if coarseness >= 2 else "biased"
        return (f"Speed × step is {coarseness:.3g}, so Euler's scheme is {effect}: add steps.",)
    stuck = float((by_time[:, -1] == model.dynamics.floors).mean(axis=1).max())
    if stuck > 0.01:
        return (f"{stuck:.0%} of paths end cut off at zero, where Euler's scheme is biased.",)
    return ()
