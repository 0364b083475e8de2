"""Mean discount factors against today's bond prices, by maturity."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri, stdtrit

from engine.arrays import Array, as_years
from engine.errors import InputError
from engine.models.base import Model
from engine.models.dynamics import RISK_NEUTRAL
from engine.pricing.engines.base import Sampling
from engine.pricing.explosive import require_prices
from engine.pricing.terms import LONGEST
from engine.progress import FractionDone
from engine.simulation.blocks import Block, run_blocks
from engine.simulation.discounted import DiscountedPaths, pair_means
from engine.simulation.estimates import NEGLIGIBLE, Z_95, Tally, require_finite
from engine.simulation.skewed_means import lognormal_shortfall, studentised_limits

FALSE_ALARMS = 0.01
SKEWED = (
    "A few rare paths carry some of the means, so their standard errors are too small. The test's "
    "limits allow for that, and are wide there. More paths narrow them."
)


@dataclass(frozen=True, eq=False)
class MartingaleTest:
    """`passed` is None where the two need not agree, as for real-world paths with risk premia.

    A mean passes if it lies from `lower` to `upper`. `adjustment` says how the paths were moved
    after the test, if they were.
    """

    maturities: Array
    bond_prices: Array
    means: Array
    stderrs: Array
    lower: Array
    upper: Array
    passed: bool | None
    verdict: str
    notes: tuple[str, ...]
    adjustment: str = ""

    @property
    def margins(self) -> Array:
        """Half the 95% interval of each mean."""
        return Z_95 * self.stderrs

    @property
    def yield_errors(self) -> Array:
        """The curve's yield less the simulated one."""
        return -self.yield_gaps(self.means)

    def yield_gaps(self, prices: Array) -> Array:
        """The yields of these prices less the curve's."""
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log(prices / self.bond_prices) / self.maturities)

    @property
    def table(self) -> pd.DataFrame:
        columns = {
            "maturity": self.maturities,
            "bond_price": self.bond_prices,
            "mean_discount_factor": self.means,
            "standard_error": self.stderrs,
            "lower_limit": self.lower,
            "upper_limit": self.upper,
            "within_limits": (self.lower <= self.means) & (self.means <= self.upper),
            "yield_gap": self.yield_gaps(self.means),
        }
        return pd.DataFrame(columns)

    @property
    def yield_margins(self) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self.margins / self.means / self.maturities)


def martingale_test(
    paths: DiscountedPaths,
    blocks: list[Block],
    tested: list[int],
    paired: bool,
    progress: FractionDone | None,
) -> MartingaleTest:
    """The test at the dates numbered in `tested`. No control is used, as one would force a pass."""
    wanted = set(tested)

    def discounts(block: Block) -> Array:
        walk = enumerate(paths.walk(block, paired))
        return np.array([now.discount for date, now in walk if date in wanted])

    tally, shared, mirrored = (Tally(len(tested)) for _ in range(3))
    for drawn in run_blocks(discounts, blocks, progress):
        logs = np.log(np.maximum(require_finite(drawn, "horizon"), np.finfo(float).tiny))
        centres = pair_means(logs) if paired else logs
        tally.add(pair_means(drawn) if paired else drawn)
        shared.add(centres)
        mirrored.add(logs[:, : centres.shape[1]] - centres)
    found = np.array([(e.value, e.stderr) for e in tally.estimates()])
    means, errors = require_finite(found, "horizon").T
    base, maturities = paths.model.base, paths.dates[tested]
    prices = paths.model.discount(maturities)
    lower, upper = _limits(prices, errors, tally, shared, mirrored)
    outside = (means < lower) | (means > upper)
    passed: bool | None = not outside.any()
    if paths.measure != RISK_NEUTRAL and base.dynamics.has_risk_premium:
        passed = None
        verdict = (
            "Real-world paths need not reprice bonds: the gap is the risk premium. Use the "
            "risk-neutral measure for the test."
        )
    elif passed:
        verdict = "Passed: every mean discount factor is within sampling error of its bond price."
    else:
        verdict = (
            f"Failed: at {outside.sum()} of {len(tested)} maturities, first at "
            f"{maturities[outside][0]:g} years, the mean discount factor is further from the "
            "bond price than sampling error explains."
        )
    caveats = (base.price_caveat, paths.bias_note(), SKEWED if tally.is_lopsided() else "")
    notes = tuple(filter(None, caveats))
    return MartingaleTest(maturities, prices, means, errors, lower, upper, passed, verdict, notes)


def _limits(
    prices: Array, errors: Array, tally: Tally, shared: Tally, mirrored: Tally
) -> tuple[Array, Array]:
    """What a sound set's means stay within, at all dates at once, but for FALSE_ALARMS.

    `shared` and `mirrored` hold the half sum and half difference of each pair's logarithms.
    """
    draws, chance = tally.draws, FALSE_ALARMS / 2 / len(prices)
    score = float(-stdtrit(draws - 1, chance))
    below, above = studentised_limits(tally.skewness(), draws, score)
    spreads = np.array([[e.stderr for e in t.estimates()] for t in (shared, mirrored)]).T
    # At their upper confidence limit, since a sample whose mean is low tends to be narrow too.
    spreads *= math.sqrt(draws * (draws - 1) / chdtri(draws - 1, 1 - chance))
    lognormal = np.array([1 - lognormal_shortfall(a, b, draws, score) for a, b in spreads])
    # One huge draw inflates the error, but must not excuse a low mean: at most it doubles the gap.
    floor = np.clip(1 - below * errors / prices, lognormal**2, lognormal)
    return prices * np.maximum(floor - NEGLIGIBLE, 0), prices * (1 + NEGLIGIBLE) + above * errors


def bond_price_error(
    model: Model,
    maturities: ArrayLike = (0.25, 0.5, 1, 2, 5, 10),
    paths: int = Sampling.paths,
    seed: int = Sampling.seed,
    progress: FractionDone | None = None,
) -> MartingaleTest:
    """The model's bond prices against its own paths: the error of an approximate formula."""
    dates, sampling = np.unique(as_years(maturities, "maturities")), Sampling(paths, seed)
    if not (len(dates) and dates[0] > 0 and dates[-1] <= LONGEST):
        raise InputError(f"maturities must be above 0 and at most {LONGEST} years.", "maturities")
    require_prices(model, float(dates[-1]), "maturity")
    walk = DiscountedPaths(model, dates)
    walk.require_affordable(sampling.paths)
    return martingale_test(walk, sampling.blocks(), list(range(len(dates))), True, progress)
