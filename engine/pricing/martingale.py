"""Mean discount factors against the model's bond prices, by maturity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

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
from engine.simulation.estimates import FEW_PATHS, NEGLIGIBLE, Z_95, Tally, require_finite

FALSE_ALARMS = 0.01


@dataclass(frozen=True, eq=False)
class MartingaleTest:
    """`passed` is None where the two need not agree, as for real-world paths with risk premia."""

    maturities: Array
    bond_prices: Array
    means: Array
    stderrs: Array
    passed: bool | None
    verdict: str
    notes: tuple[str, ...]

    @property
    def margins(self) -> Array:
        """Half the 95% interval of each mean."""
        return Z_95 * self.stderrs

    @property
    def yield_errors(self) -> Array:
        """The model's yield less the simulated one."""
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(self.means / self.bond_prices) / self.maturities)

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
        drawn = np.array([now.discount for date, now in walk if date in wanted])
        return pair_means(drawn) if paired else drawn

    tally = Tally(len(tested))
    for drawn in run_blocks(discounts, blocks, progress):
        tally.add(drawn)
    found = np.array([(e.value, e.stderr) for e in tally.estimates()])
    means, errors = require_finite(found, "horizon").T
    base, maturities = paths.model.base, paths.dates[tested]
    prices = paths.model.discount(maturities)
    limit = float(-stdtrit(tally.draws - 1, FALSE_ALARMS / 2 / len(tested)))
    outside = np.abs(means - prices) > limit * errors + NEGLIGIBLE * prices
    passed: bool | None = not outside.any()
    allowed = f"{limit:.1f} standard errors"
    if paths.measure != RISK_NEUTRAL and base.dynamics.has_risk_premium:
        passed = None
        verdict = (
            "Real-world paths need not reprice bonds: the gap is the risk premium. Use the "
            "risk-neutral measure for the test."
        )
    elif passed:
        verdict = f"Passed: every mean discount factor is within {allowed} of its bond price."
    else:
        verdict = (
            f"Failed: at {outside.sum()} of {len(tested)} maturities, first at "
            f"{maturities[outside][0]:g} years, the mean discount factor is more than {allowed} "
            "from the bond price."
        )
    caveats = (base.price_caveat, paths.bias_note(), FEW_PATHS if tally.is_lopsided() else "")
    notes = tuple(filter(None, caveats))
    return MartingaleTest(maturities, prices, means, errors, passed, verdict, notes)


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
