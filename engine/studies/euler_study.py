"""How far Euler's scheme is from the exact mean, spread and bond price, as its step shrinks."""

import math
from dataclasses import KW_ONLY, dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.checks import number_within, unchecked_floats, whole_number
from engine.errors import InputError
from engine.models.base import Model, require_model
from engine.models.cores.affine import AffineModel
from engine.models.dynamics import MEASURES, REAL, RISK_NEUTRAL
from engine.progress import Progress, quietly
from engine.simulation.blocks import Block, run_blocks, split
from engine.simulation.discounted import DiscountedPaths
from engine.simulation.estimates import FEW_PATHS, Z_95, SampleMean, Tally
from engine.simulation.schemes import euler_step

MEAN, DEVIATION, BOND = QUANTITIES = ("mean", "deviation", "bond")
FEWEST_PATHS, MOST_STEPS = 100, 4096
MOST_WORK = 200_000_000  # paths × steps at the finest step
# An error below this share of the value is rounding, or the precision of a numerical price.
ROUNDING, NUMERICAL_PRICE = 1e-11, 1e-7
ORDER_POINTS, CLEAR = 3, 10  # an order rests on this many errors, each this many stderrs from 0
STRAIGHT = 0.3  # and on slopes between them that differ by less than this
FEWEST_ORDER_STEPS = 4

Values = dict[str, SampleMean]
Row = tuple[object, ...]


class Walk(NamedTuple):
    """Euler's paths at the horizon.

    `effect` is a weighted sum of their shocks, and `variance` the sum of its terms' conditional
    variances. The effect and its square less that variance have mean zero, so they can serve as
    control variates.
    """

    rates: Array
    integral: Array
    effect: Array
    variance: Array


@dataclass(frozen=True, eq=False)
class EulerResult:
    """`table` has a row for each quantity and number of steps; `error` is Euler's less the exact.

    `stderr` is the error's Monte Carlo error, 0 where nothing is simulated, and `resolved` says
    that the error is beyond that and beyond rounding. `orders` are the slopes of ln |error| on
    ln step, where the errors are clear and regular enough to show one.
    """

    table: pd.DataFrame
    orders: dict[str, float]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class EulerStudy:
    """How far Euler's scheme is from the truth, as its step shrinks.

    It is judged by the real-world mean and standard deviation of the last short rate, and by the
    price of the bond that matures then, discounted at each step's first rate. Building the study
    checks its settings, and `run()` computes it.

    Parameters
    ----------
    model : model
        Such as `engine.CIR()`.
    horizon : float, default 5
        Years, from 0.01 to 50.
    steps : int, default 128
        The scheme is run with 1, 2, 4 … up to this many steps, at most 4,096.
    paths : int, default 40,000
        The number of paths. A Gaussian model needs none: its errors follow from a recursion.
    seed : int, default 1
        The seed of those paths.

    Returns
    -------
    EulerResult
        From `run()`. `table` has a row for each quantity ("mean", "deviation", "bond") and number
        of steps: `dt`, the `exact` and `euler` values, their `error`, its Monte Carlo `stderr`,
        and whether it is `resolved` beyond that. `orders` has each quantity's order of
        convergence, where the errors show one. `notes` are sentences.

    Examples
    --------
    >>> import engine
    >>> found = engine.studies.EulerStudy(engine.Vasicek(), steps=64).run()
    >>> round(found.orders["mean"], 1)  # half the step, half the error
    1.0
    """

    model: Model
    _: KW_ONLY
    horizon: float = 5.0
    steps: int = 128
    paths: int = 40_000
    seed: int = 1

    def __post_init__(self) -> None:
        require_model(self.model)
        number_within("horizon", self.horizon, 0.01, 50)
        for name, least in (("steps", 2), ("paths", FEWEST_PATHS), ("seed", 0)):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), least))
        number_within("steps", self.steps, 2, MOST_STEPS)
        work = max(self.steps, self._fine_paths(REAL).step_count if self._unknown() else 0)
        if self.is_simulated and self.paths * work > MOST_WORK:
            raise InputError(
                f"{self.paths:,} paths of {work:,} steps are past the limit of {MOST_WORK:,} in "
                f"all. Use at most {MOST_WORK // work:,} paths.",
                "paths",
            )

    @property
    def is_simulated(self) -> bool:
        return not self.model.base.dynamics.is_gaussian

    def run(self, progress: Progress = quietly) -> EulerResult:
        """`progress(fraction, text)` is called now and then."""
        counts = np.unique([*2 ** np.arange(self.steps.bit_length()), self.steps])
        notes: list[str] = []
        rows = []
        with unchecked_floats():
            exact = self._exact(progress, notes)
            for count in counts.tolist():
                if self.is_simulated:
                    found = self._simulated(count, exact[MEAN].value, progress, notes)
                else:
                    found = self._by_recursion(count)
                rows += [self._row(name, count, found[name], exact[name]) for name in QUANTITIES]
        columns = ["quantity", "steps", "dt", "exact", "euler", "error", "stderr", "resolved"]
        table = pd.DataFrame(rows, columns=columns).set_index(["quantity", "steps"])
        table = table.loc[list(QUANTITIES)]
        speed = self._fastest_speed
        if speed * self.horizon >= 2:
            notes.append(f"Euler's scheme is unstable at steps of {2 / speed:.3g} years or more.")
        if table["euler"].isna().any():
            notes.append("Where Euler's value is missing, it grew past any number.")
        fine = (table["dt"] * speed < 1) & (table["dt"] <= self.horizon / FEWEST_ORDER_STEPS)
        return EulerResult(table, _orders(table[fine]), tuple(dict.fromkeys(notes)))

    def _row(self, name: str, count: int, euler: SampleMean, exact: SampleMean) -> Row:
        value = euler.value if math.isfinite(euler.value) else math.nan
        error, stderr = value - exact.value, math.hypot(euler.stderr, exact.stderr)
        closed = name != BOND or not self.is_simulated
        slack = (ROUNDING if closed else NUMERICAL_PRICE) * max(abs(exact.value), 1e-4)
        resolved = abs(error) > Z_95 * stderr + slack
        return name, count, self.horizon / count, exact.value, value, error, stderr, resolved

    def _fine_paths(self, measure: str) -> DiscountedPaths:
        return DiscountedPaths(self.model, np.array([float(self.horizon)]), measure)

    def _unknown(self) -> list[str]:
        """The quantities whose true value no formula gives precisely enough."""
        base = self.model.base
        if not self.is_simulated or base.has_exact_scheme or isinstance(base, AffineModel):
            return []
        return [DEVIATION, BOND] if base.price_caveat else [DEVIATION]

    def _exact(self, progress: Progress, notes: list[str]) -> Values:
        try:
            law, price = self.model.law(self.horizon), self.model.discount(self.horizon)
        except InputError as error:
            raise InputError(str(error), "horizon") from None
        known = {MEAN: law.mean(), DEVIATION: law.std(), BOND: price}
        exact = {name: SampleMean(value) for name, value in known.items()}
        for name in self._unknown():
            paths, tally = self._fine_paths(RISK_NEUTRAL if name == BOND else REAL), Tally(1)

            def draw(block: Block, paths: DiscountedPaths = paths, name: str = name) -> Array:
                (end,) = paths.walk(block)
                gaps = self._short_rates(end.factors) + self._last_shift - law.mean()
                return (end.discount if name == BOND else gaps * gaps)[None]

            blocks = split(self.paths, self.seed + 1)  # independent of Euler's paths
            for values in run_blocks(draw, blocks, lambda _: progress(0.0, "the true values")):
                tally.add(values)
            (found,) = tally.estimates()
            exact[name] = found if name == BOND else _root(found)
            what = "bond price" if name == BOND else "standard deviation"
            notes.append(
                f"No formula gives the true {what}, so it is simulated by a higher-order scheme "
                "with small steps, and its Monte Carlo error is included."
            )
            notes += [FEW_PATHS] if tally.is_lopsided() else []
        return exact

    @property
    def _fastest_speed(self) -> float:
        return max(map(self.model.base.dynamics.fastest_speed, MEASURES))

    @property
    def _last_shift(self) -> float:
        return float(self.model.shift(np.array([float(self.horizon)]))[0])

    @property
    def _shift_integral(self) -> float:
        return float(self.model.shift_integral(np.array([float(self.horizon)]))[0])

    def _short_rates(self, factors: Array) -> Array:
        dynamics = self.model.base.dynamics
        return np.asarray(dynamics.offset + dynamics.weights @ np.maximum(factors, dynamics.floors))

    def _by_recursion(self, count: int) -> Values:
        """Euler's factors and their running integral are jointly normal."""
        dynamics, dt = self.model.base.dynamics, self.horizon / count

        def moments(measure: str) -> tuple[Array, Array]:
            constant, reversion = dynamics.linear_drift(measure)
            flow = np.eye(len(constant) + 1) - dt * np.pad(reversion, (0, 1))
            flow[-1, :-1] = dt * dynamics.weights
            push = dt * np.append(constant, dynamics.offset)
            shocks = dt * np.pad(dynamics.covariance, (0, 1))
            mean, covariance = np.append(self.model.base.state, 0.0), np.zeros_like(shocks)
            for _ in range(count):
                mean, covariance = flow @ mean + push, flow @ covariance @ flow.T + shocks
            return mean, covariance

        (mean, covariance), (priced, spread) = moments(REAL), moments(RISK_NEUTRAL)
        weights = np.append(dynamics.weights, 0.0)
        values = {
            MEAN: dynamics.offset + weights @ mean + self._last_shift,
            DEVIATION: np.sqrt(np.maximum(weights @ covariance @ weights, 0)),
            BOND: np.exp(spread[-1, -1] / 2 - priced[-1] - self._shift_integral),
        }
        return {name: SampleMean(float(value)) for name, value in values.items()}

    def _loadings(self, count: int, measure: str) -> tuple[Array, Array]:
        """Steps × factors: each shock's linear effect on the last rate, and on its integral."""
        dynamics, dt = self.model.base.dynamics, self.horizon / count
        reversion = dynamics.linear_drift(dynamics.linear_measure(measure))[1]
        flow = np.eye(len(reversion)) - dt * reversion
        later = np.array(list(accumulate([flow] * (count - 1), np.dot, initial=dynamics.weights)))
        return later[::-1], dt * (later.cumsum(axis=0) - later)[::-1]

    def _walk(self, block: Block, loadings: Array, measure: str) -> Walk:
        base, count = self.model.base, len(loadings)
        dynamics, dt, before = base.dynamics, self.horizon / count, base.state[:, None]
        integral, effect, variance = np.zeros((3, block.size))
        moves = block.walk(euler_step(dynamics, dt, measure), base.state, count)
        for loading, after in zip(loadings, moves, strict=True):
            seen = np.maximum(before, dynamics.floors)
            integral += dt * self._short_rates(seen)
            effect += np.dot(loading, after - before - dt * dynamics.drift(seen, measure))
            exposure = loading[:, None] * dynamics.volatilities(seen)
            variance += dt * (exposure * np.dot(dynamics.correlation, exposure)).sum(axis=0)
            before = after
        return Walk(self._short_rates(before), integral, effect, variance)

    def _simulated(
        self, count: int, true_mean: float, progress: Progress, notes: list[str]
    ) -> Values:
        shift, typical = self._last_shift - true_mean, self.model.discount(self.horizon)
        shift_integral = self._shift_integral
        on_rate, on_sum = self._loadings(count, REAL)[0], self._loadings(count, RISK_NEUTRAL)[1]

        def draw(block: Block) -> tuple[Array, Array]:
            real, priced = self._walk(block, on_rate, REAL), self._walk(block, on_sum, RISK_NEUTRAL)
            gaps, discounts = real.rates + shift, np.exp(-priced.integral - shift_integral)
            controls = [real.effect, real.effect**2 - real.variance, -typical * priced.effect]
            return np.stack([gaps, gaps * gaps, discounts]), np.stack(controls)

        def report(done: float) -> None:
            # Each number of steps is as much work as all those before it.
            progress((1 + done) * count / (2 * self.steps), f"{count:,} steps")

        tally = Tally(3)
        for values, controls in run_blocks(draw, split(self.paths, self.seed), report):
            tally.add(values, controls)
        gap, square, bond = tally.estimates()
        if tally.is_lopsided() and self._fastest_speed * self.horizon < 2 * count:
            notes.append(FEW_PATHS)
        variance = SampleMean(square.value - gap.value * gap.value, square.stderr, square.paths)
        mean = SampleMean(true_mean + gap.value, gap.stderr, gap.paths)
        return {MEAN: mean, DEVIATION: _root(variance), BOND: bond}


def _root(variance: SampleMean) -> SampleMean:
    deviation = float(np.sqrt(np.maximum(variance.value, 0)))
    return SampleMean(deviation, variance.stderr / (2 * deviation or 1), variance.paths)


def _orders(stable: pd.DataFrame) -> dict[str, float]:
    clear = stable[stable["resolved"] & (stable["error"].abs() > CLEAR * stable["stderr"])]
    orders = {}
    for name, rows in clear.groupby("quantity", sort=False):
        last = rows.tail(ORDER_POINTS)
        if len(last) == ORDER_POINTS and np.sign(last["error"]).nunique() == 1:
            slopes = np.diff(np.log(last["error"].abs())) / np.diff(np.log(last["dt"]))
            if np.ptp(slopes) < STRAIGHT:
                orders[str(name)] = float(slopes.mean())
    return orders
