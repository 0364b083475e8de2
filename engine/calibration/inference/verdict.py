"""Whether a fit is sound for curves, for prices and for forecasts, by the manual's rules."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.calibration.objectives.evaluation import Evaluation
from engine.calibration.objectives.likelihood import signal_share
from engine.calibration.parameters.prior import PRIOR_YEARS
from engine.calibration.problem import HORIZON, Problem, Solution
from engine.data.words import counted, listed
from engine.errors import InputError
from engine.models.base import DeclaredModel
from engine.models.dynamics import RISK_NEUTRAL

CURVES, PRICES, FORECASTS = USES = ("curves", "prices", "forecasts")
SOUND, DOUBTFUL, UNUSABLE = GRADES = ("sound", "doubtful", "unusable")

# Each pair is where a measure becomes doubtful, and where unusable.
CURVE_ERROR = (0.005, 0.015)
OVER_COMPONENTS = ((2.0, 0.001), (5.0, 0.005))  # a multiple of what they leave, and a margin
YIELD_OUTSIDE = (0.03, 0.10)
PRICING_SPEED = (math.log(2) * 4, math.log(2) * 12)  # half-lives of a quarter and of a month
VOLATILITY_RATIO, NOISY_RATIO = (1.5, 3.0), 1.25
MEDIAN_OUTSIDE = (0.01, 0.03)
BAND_WIDTH = (0.25, 0.5)  # beyond the history's range
LEAST_BAND = 0.05  # of the history's range
MEAN_IN_ERRORS, MEAN_RESIDUAL = 3.0, 1.0
SHARPE_RATIO = 2.0
MATURITIES = np.array([0.25, 1, 2, 5, 10, 15, 20, 30])


@dataclass(frozen=True)
class Judgement:
    """`grade` is "sound", "doubtful" or "unusable". `reasons` say why, the gravest first."""

    grade: str
    reasons: tuple[str, ...]


class Finding(NamedTuple):
    """`gravity` is a place in GRADES. If `of_curve`, matching the market's curve removes it."""

    use: str
    gravity: int
    reason: str
    of_curve: bool = False


def judge(findings: Iterable[Finding], use: str) -> Judgement:
    own = sorted((each for each in findings if each.use == use), key=lambda each: -each.gravity)
    gravity = own[0].gravity if own else 0
    reasons = (each.reason for each in own if each.gravity or not gravity)
    return Judgement(GRADES[gravity], tuple(dict.fromkeys(reasons)))


def _gravity(measure: float, limits: Iterable[float]) -> int:
    """A measure that is not a number has passed every limit."""
    return sum(not measure <= limit for limit in limits)


def _bp(error: float) -> str:
    return f"{1e4 * error:,.{0 if error > 0.001 else 1}f} bp" if error < 10 else "far too much"


def _percent(rate: float) -> str:
    return f"{100 * rate:,.{1 if abs(rate) < 100 else 0}f}%".replace("-", "−")


def _outside(values: Array | float, known: Array) -> Array:
    return np.asarray(np.maximum(np.nanmin(known) - values, values - np.nanmax(known)))


@dataclass(frozen=True, eq=False)
class Review:
    """`model` has the last date's state, and `residuals` are the short rate's."""

    problem: Problem
    solution: Solution
    model: DeclaredModel
    result: Evaluation
    residuals: Array

    @np.errstate(all="ignore")
    def findings(self) -> list[Finding]:
        checks = self._curves, self._yields, self._options, self._shocks, self._drift, self._horizon
        return [finding for check in checks for finding in check()]

    def _or_recommended(self, remedy: str) -> str:
        if self.problem.method.shrinks_drift:
            return f"{remedy[0].upper()}{remedy[1:]}."
        return f"Use the recommended method, or {remedy}."

    @cached_property
    def _rates(self) -> Array:
        dynamics = self.model.dynamics
        return np.asarray(dynamics.offset + self.result.states @ dynamics.weights)

    def _curves(self) -> Iterator[Finding]:
        sample, count = self.problem.sample, len(self.model.state)
        if not self.problem.method.uses_curves:
            reason = (
                "No curves were fitted, so the price of risk is not estimated and yields lack any "
                "term premium. Fit a file with several tenors by a method that uses them."
            )
            yield from (Finding(use, 1, reason, True) for use in (CURVES, PRICES))
        if self.result.rmse is None:
            return
        filled = np.where(sample.seen, sample.market, np.nan_to_num(self.result.yields).clip(-1, 1))
        filled -= filled.mean(axis=0)
        left = np.linalg.eigvalsh(filled.T @ filled)[: max(len(sample.tau) - count, 0)].sum()
        floor = math.sqrt(max(left, 0) / sample.cells)
        limits = np.minimum([a * floor + b for a, b in OVER_COMPONENTS], CURVE_ERROR)
        beside = f"{counted(count, 'principal component')} would leave {_bp(floor)}"
        remedy = "Try a model with more factors, fewer tenors or a shorter window."
        gravity = _gravity(self.result.rmse, limits)
        reason = f"The yields miss the market's by {_bp(self.result.rmse)}, where {beside}."
        yield Finding(CURVES, gravity, f"{reason} {remedy}" if gravity else reason)
        last = np.flatnonzero(sample.seen.any(axis=1))[-1]
        error = math.sqrt(np.nanmean((self.result.yields[last] - sample.market[last]) ** 2))
        # One date's error scatters more than the mean over all.
        if gravity := _gravity(error, np.minimum(1.5 * limits, CURVE_ERROR)):
            reason = f"The last date's curve is missed by {_bp(error)}"
            yield Finding(CURVES, gravity, f"{reason}. {remedy}")
            reason += ", so today's bonds are mispriced. Match the market curve."
            yield Finding(PRICES, gravity, reason, True)

    def _yields(self) -> Iterator[Finding]:
        sample = self.problem.sample
        yields = self.model.yields_at(MATURITIES, self.model.state[None])[0]
        quotes = np.append(sample.market, sample.short_quotes)
        # However wide the history's range, a yield well below zero and every quote is not credible.
        below = 3 * (min(np.nanmin(quotes), 0) - yields)
        gaps = np.maximum(_outside(yields, quotes), np.minimum(below, YIELD_OUTSIDE[1]))
        worst = int(np.nan_to_num(gaps, nan=np.inf).argmax())
        span = f"quotes ran from {_percent(np.nanmin(quotes))} to {_percent(np.nanmax(quotes))}"
        if not (gravity := _gravity(gaps[worst], YIELD_OUTSIDE)):
            reason = (
                f"Yields stay credible out to 30 years, where they reach {_percent(yields[-1])}."
            )
            yield Finding(PRICES, 0, reason, True)
            return
        value = f"is {_percent(yields[worst])}" if abs(yields[worst]) < 1e4 else "does not exist"
        reason = (
            f"The {MATURITIES[worst]:g}-year yield {value}, while the {span}. Price only within "
            "the fitted tenors, fit longer ones, or match the market curve."
        )
        yield Finding(PRICES, gravity, reason, math.isfinite(yields[worst]))

    def _options(self) -> Iterator[Finding]:
        slowest = float(self.model.dynamics.speeds(RISK_NEUTRAL).min())
        if gravity := _gravity(slowest, PRICING_SPEED):
            yield Finding(
                PRICES,
                gravity,
                f"A shock halves within {365 * math.log(2) / slowest:.0f} days (risk-neutral), "
                "so long yields hardly move and options are nearly worthless. Try a model with "
                "more factors or a longer window, or hold the speed.",
            )
        if at_edge := self.solution.at_edge:
            symbols = listed(p.symbol for p in self.problem.roles.own if p.name in at_edge)
            yield Finding(
                PRICES,
                1,
                f"The search stopped at its limit for {symbols}, so the data do not identify the "
                "model. Hold a credible value, or try another model or window.",
            )

    def _shocks(self) -> Iterator[Finding]:
        share = signal_share(self.model, self.problem.sample, self.result.states)
        mean, spread = float(self.residuals.mean()), float(self.residuals.std()) * math.sqrt(share)
        ratio = 1 / spread if spread else math.inf
        # Noise that was taken for volatility is a known bias, and not a matter of chance.
        biased = share < 1 and ratio > NOISY_RATIO
        if gravity := _gravity(max(ratio, spread), VOLATILITY_RATIO) or int(biased):
            steps = np.diff(self.problem.sample.clock) * self.problem.sample.dt
            moves = math.sqrt(share * np.var(np.diff(self._rates) / np.sqrt(steps)))
            name = "filtered short rate" if self.problem.method.filters else "short rate"
            reason = (
                f"The model's shocks are {float(f'{ratio:.2g}'):,g} times as large as those "
                f"of the {name}, which moves by {100 * moves:.2f}% a year"
                f"{' net of quote noise' * (share < 1)}, so options and bands are too "
                f"{'dear and wide' if ratio > 1 else 'cheap and narrow'}. "
            ) + self._or_recommended("try another model or window")
            yield from (Finding(use, gravity, reason) for use in (PRICES, FORECASTS))
        else:
            reason = "The volatility agrees with what the short rate has done."
            yield from (Finding(use, 0, reason) for use in (PRICES, FORECASTS))
        errors = abs(mean) * ratio * math.sqrt(len(self.residuals))
        if not errors <= MEAN_IN_ERRORS:
            yield Finding(
                FORECASTS,
                1 + (not abs(mean) <= MEAN_RESIDUAL),
                f"The short rate kept {'rising above' if mean > 0 else 'falling below'} what the "
                f"model expected, by {abs(mean):.2g} standard deviations a step, which chance does "
                "not explain. " + self._or_recommended("rely on the forecast's wider band"),
            )

    def _drift(self) -> Iterator[Finding]:
        dynamics, years = self.model.dynamics, self.problem.sample.years
        usual = np.maximum(self.result.states.mean(axis=0)[:, None], dynamics.floors)
        shocks = dynamics.weights * dynamics.volatilities(usual)[:, 0]
        premium = float(dynamics.weights @ dynamics.premiums(usual)[:, 0])
        sharpe = np.divide(abs(premium), np.sqrt(shocks @ dynamics.correlation @ shocks))
        if not sharpe <= SHARPE_RATIO:
            yield Finding(
                FORECASTS,
                1,
                f"The price of risk amounts to a Sharpe ratio of {sharpe:,.1f}, where markets pay "
                "below 1. The curves expect other rates than the history does, or hold a credit "
                "spread. Try a longer window or risk-free rates.",
            )
        if round(years) < PRIOR_YEARS:
            rests = (
                "is mostly the prior of no change"
                if self.problem.method.shrinks_drift
                else "is mostly chance"
            )
            yield Finding(
                FORECASTS,
                1,
                f"A {years:.2g}-year window cannot identify the real-world drift, which {rests}. "
                + self._or_recommended(f"fit {PRIOR_YEARS:g} years or more"),
            )

    def _horizon(self) -> Iterator[Finding]:
        try:
            low, median, high = self.model.law(HORIZON).ppf([0.05, 0.5, 0.95]).tolist()
        except InputError:
            low = median = high = math.nan
        outside = float(_outside(median, np.append(self._rates, self.problem.sample.short_quotes)))
        gravity = max(
            _gravity(outside, MEDIAN_OUTSIDE),
            _gravity(high - low - np.ptp(self._rates), BAND_WIDTH),
        )
        if high - low < LEAST_BAND * np.ptp(self._rates):
            gravity = GRADES.index(UNUSABLE)
        reason = "The short rate explodes within ten years."
        if high - low < 1e4:
            reason = (
                f"In ten years the model's median is {_percent(median)} and its 90% band "
                f"{_percent(low)} to {_percent(high)}, while the history ran from "
                f"{_percent(self._rates.min())} to {_percent(self._rates.max())}."
            )
        remedy = " " + self._or_recommended("keep to short horizons") if gravity else ""
        yield Finding(FORECASTS, gravity, reason + remedy)
