"""A scenario set: paths of the short rate, the discount factor and yields, streamed as CSV."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from engine.arrays import Array
from engine.errors import InputError, require_choice
from engine.models.base import Model
from engine.models.dynamics import REAL, RISK_NEUTRAL
from engine.models.hull_white import HullWhite
from engine.models.parameters import Unit
from engine.models.shifted import Shifted
from engine.pricing.explosive import require_prices
from engine.pricing.martingale import MartingaleTest, martingale_test
from engine.pricing.scenarios.adjustment import Adjustment, adjustment_to_curve
from engine.pricing.scenarios.draws import Draws
from engine.pricing.scenarios.files import LAYOUTS, LONG, FileLayout, recipe
from engine.pricing.terms import (
    AFTER_TODAY,
    FROM_TODAY,
    SEED,
    Declared,
    Term,
    count_between,
    declare,
)
from engine.progress import FractionDone
from engine.simulation.discounted import DiscountedPaths

MOST_ROWS = 20_000_000
MOST_TENORS = 12
TESTED_MATURITIES = 20
# A fan keeps its paths in memory, so it takes the first of them, at some of the dates.
FAN_PATHS, FAN_DATES = 5000, 120
FAN_LEVELS = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)

TENORS = Term(
    (1.0, 5.0, 10.0), "Yield tenors", Unit.YEARS, AFTER_TODAY, hint="With commas, or none."
)
MEASURE = Term(RISK_NEUTRAL, "Measure", choices={RISK_NEUTRAL: "Risk-neutral", REAL: "Real world"})
FAN_TENOR = Term(0.0, "Tenor", Unit.YEARS, FROM_TODAY, name="tenor")
ANTITHETIC = Term(False, "Antithetic paths", hint="Each second path mirrors the one before it.")
ADJUSTED = Term(
    False, "Reprice the curve exactly", hint="Shifts all paths alike, by date. The file records it."
)


class Fan(NamedTuple):
    """`quantiles` is levels × times, over the set's first `paths` paths."""

    times: Array
    levels: tuple[float, ...]
    quantiles: Array
    paths: int


@dataclass(frozen=True)
class Scenarios(Declared):
    """A set of simulated paths of the short rate, the discount factor and yields.

    Paths lie on an even grid. They are drawn only when written or tested, and the same
    arguments always give the same paths.

    Parameters
    ----------
    model : model
        Such as ``engine.Vasicek()``, a fit's `model`, or a `Shifted` model.
    horizon : float, default 10
        In years; at most 100.
    steps : int, default 120
        The number of dates after today; at most 3,000.
    paths : int, default 1000
        From 2 to a million, and at most 20 million rows.
    tenors : sequence of float, default (1, 5, 10)
        In years: up to 12 zero yields to write at every date.
    measure : {"risk-neutral", "real"}, default "risk-neutral"
        Risk-neutral paths reprice bonds. Real-world ones are forecasts.
    seed : int, default 1
        Chooses the paths.
    antithetic : bool, default False
        Whether paths 2, 4, … mirror the normal shocks of paths 1, 3, …. Otherwise all paths are
        independent. `paths` must then be even, and 4 or more.
    adjusted : bool, default False
        Whether to shift all paths alike, by date, so that the mean discount factor, and the mean
        discounted bond of each tenor, equal today's prices exactly. For risk-neutral paths only.

    Attributes
    ----------
    times : ndarray
        The dates in years, today's included.
    rows : int
        The number of rows in the long file: paths × (steps + 1).

    Examples
    --------
    >>> import engine
    >>> scenarios = engine.Scenarios(engine.Vasicek(), horizon=2, steps=4, paths=100)
    >>> scenarios.times.tolist(), scenarios.rows
    ([0.0, 0.5, 1.0, 1.5, 2.0], 500)
    """

    model: Model
    horizon: float = declare(Term(10.0, "Horizon", Unit.YEARS, AFTER_TODAY))
    steps: int = declare(Term(120, "Steps", domain=count_between(1, 3000)))
    paths: int = declare(Term(1000, "Paths", domain=count_between(2, 1_000_000)))
    tenors: tuple[float, ...] = declare(TENORS)
    measure: str = declare(MEASURE)
    seed: int = declare(SEED)
    antithetic: bool = declare(ANTITHETIC)
    adjusted: bool = declare(ADJUSTED)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "tenors", tuple(dict.fromkeys(self.tenors)))
        if len(self.tenors) > MOST_TENORS:
            message = f"{len(self.tenors)} yields are past the limit of {MOST_TENORS}. Use fewer."
            raise InputError(message, "tenors")
        if self.rows > MOST_ROWS:
            raise InputError(
                f"{self.paths:,} paths of {self.steps:,} steps make {self.rows:,} rows, past the "
                f"limit of {MOST_ROWS:,}. Use at most {MOST_ROWS // (self.steps + 1):,} paths, or "
                "fewer steps.",
                "paths",
            )
        if self.antithetic and (self.paths % 2 or self.paths < 4):
            raise InputError(
                f"Antithetic paths come in pairs, two at least, so {self.paths:,} will not do. "
                f"Use {max(4, self.paths + 1):,} paths.",
                "paths",
            )
        if self.adjusted and self.measure == REAL:
            raise InputError(
                "Real-world paths are not meant to reprice the curve, and adjusting them would "
                "remove their risk premium. Use the risk-neutral measure, or no adjustment.",
                "adjusted",
            )
        require_prices(self.model, self.horizon, "horizon")
        if self.tenors:
            # A shift or an adjustment is read from today's curve, out to the last date's tenors.
            ahead = self.horizon if self.adjusted or isinstance(self.model, Shifted) else 0.0
            try:
                require_prices(self.model.base, ahead + max(self.tenors), "tenor")
            except InputError as error:
                raise InputError(str(error), "tenors") from None
        self._walk.require_affordable(self.paths)

    @property
    def rows(self) -> int:
        return self.paths * (self.steps + 1)

    @property
    def work_per_path(self) -> int:
        """The steps taken along one path, of which a fast model needs more than are written."""
        return self._walk.step_count

    @cached_property
    def times(self) -> Array:
        return np.linspace(0, self.horizon, self.steps + 1)

    @cached_property
    def _walk(self) -> DiscountedPaths:
        return DiscountedPaths(self.model, self.times, self.measure)

    @property
    def _draws(self) -> Draws:
        return Draws(self._walk, self.paths, self.seed, self.antithetic, self.tenors)

    def _dates(self, most: int) -> list[int]:
        """The numbers of evenly spaced dates after today, the last among them."""
        return sorted(range(self.steps, 0, self.steps // -most))

    def martingale_test(self, progress: FractionDone | None = None) -> MartingaleTest:
        """The mean discount factor against today's bond price, on the paths that `csv` writes.

        The prices are those of a `Shifted` model's curve, or else the model's own. It tests up to
        20 dates, and allows the gap that sampling error would pass once in a hundred sets. An
        adjusted set could not fail, so its paths are tested as they were before the adjustment.

        Parameters
        ----------
        progress : callable, optional
            Called with the fraction of the paths done, from 0 to 1.

        Returns
        -------
        MartingaleTest
            `passed` is True or False, or None for real-world paths with a risk premium. `verdict`
            says so in a sentence, and `notes` give reasons for doubt. By `maturities`, in years,
            there are the `bond_prices`, the `means`, and their `margins`: half the 95% intervals.
            `table` is a DataFrame of them, with the limits that each mean had to keep.

        Examples
        --------
        >>> import engine
        >>> engine.Scenarios(engine.Vasicek(), steps=10).martingale_test().passed
        True
        """
        if not self.adjusted:
            return self._test_as_drawn(progress)
        test = self._test_as_drawn(_share(progress, 0, 0.3))
        size = adjustment_to_curve(self._draws, _share(progress, 0.3, 1)).size()
        adjustment = f"The adjusted set reprices the curve exactly, so it could not fail. {size}"
        verdict = f"{test.verdict} That is before the adjustment. {adjustment}"
        return replace(test, verdict=verdict, adjustment=adjustment)

    def _test_as_drawn(self, progress: FractionDone | None) -> MartingaleTest:
        batches, tested = self._draws.batches(), self._dates(TESTED_MATURITIES)
        return martingale_test(self._walk, batches, tested, self.antithetic, progress)

    def fan(self, tenor: float = 0.0, progress: FractionDone | None = None) -> Fan:
        """Quantiles of the short rate or of any yield, over the paths that `csv` writes.

        It takes the first 5,000 paths, today and at up to 120 later dates.

        Parameters
        ----------
        tenor : float, default 0
            The yield's tenor in years, which need not be among `tenors`; 0 for the short rate.
        progress : callable, optional
            Called with the fraction of the paths done, from 0 to 1.

        Returns
        -------
        Fan
            `quantiles`, in decimals, has a row for each of `levels` (0.5%, 5%, 25%, 50%, 75%, 95%
            and 99.5%) and a column for each of `times`. `paths` is the number that it took.

        Examples
        --------
        >>> import engine
        >>> engine.Scenarios(engine.Vasicek(), steps=10).fan(tenor=30).quantiles.shape
        (7, 11)
        """
        tenor = cast(float, FAN_TENOR.checked(tenor))
        try:
            draws = replace(self, tenors=(tenor,) if tenor else ())._draws
        except InputError as error:
            raise InputError(str(error), "tenor") from None
        first, dates = (
            replace(draws, paths=min(self.paths, FAN_PATHS)),
            [0, *self._dates(FAN_DATES)],
        )
        _, tables = self._tables(draws, first, progress)
        rates = np.vstack([table[:, dates, -1 if tenor else 0] for table in tables])
        quantiles = np.quantile(rates, FAN_LEVELS, axis=0)
        return Fan(self.times[dates], FAN_LEVELS, quantiles, first.paths)

    def _tables(
        self, whole: Draws, wanted: Draws, progress: FractionDone | None
    ) -> tuple[Adjustment | None, Iterator[Array]]:
        """The paths of `wanted`, with any adjustment that the `whole` set needs."""
        if not self.adjusted:
            return None, wanted.tables(progress)
        adjustment = adjustment_to_curve(whole, _share(progress, 0, 0.5))
        return adjustment, map(adjustment.applied, wanted.tables(_share(progress, 0.5, 1)))

    def csv(self, progress: FractionDone | None = None, layout: str = LONG) -> Iterator[str]:
        """The text of the file that `write` makes, in pieces, so that memory stays flat.

        Parameters
        ----------
        progress : callable, optional
            Called with the fraction of the paths done, from 0 to 1.
        layout : {"long", "wide"}, default "long"
            As for `write`.

        Returns
        -------
        iterator of str
            The comments and the header, then whole paths, then the comment that ends the file.
            The first paths are drawn at once, so that most faults come early.

        Examples
        --------
        >>> import engine
        >>> header, *paths = engine.Scenarios(engine.Vasicek(), paths=2, tenors=[10]).csv()
        >>> header.splitlines()[-1]
        'path,time,short_rate,discount_factor,yield_10y'
        """
        require_choice("layout", layout, LAYOUTS)
        form = FileLayout(layout, self.times, self.tenors, self.paths)
        adjustment, tables = self._tables(self._draws, self._draws, progress)
        body = form.body(tables)
        return chain([form.header(self._comments(adjustment)), next(body)], body)

    def write(self, path: str | os.PathLike[str], layout: str = LONG) -> None:
        """Write the set as a CSV file.

        Times are in years, rates are decimals, and yields compound continuously. Lines that begin
        with # record the model and every argument. Only a whole file ends in ``# end: N rows``.

        Parameters
        ----------
        path : str or path
            The file to write. One that exists is replaced.
        layout : {"long", "wide"}, default "long"
            Long has a row for each path and date, and a column for each variable. Wide has a row
            for each path and variable, and a column for each date.

        Returns
        -------
        None

        Examples
        --------
        >>> import engine, pandas
        >>> engine.Scenarios(engine.Vasicek(), steps=4, paths=3).write("scenarios.csv")
        >>> pandas.read_csv("scenarios.csv", comment="#").shape
        (15, 7)
        """
        chunks = self.csv(layout=layout)
        with Path(path).open("w", encoding="utf-8", newline="") as file:
            file.writelines(chunks)

    def _comments(self, adjustment: Adjustment | None) -> Iterator[str]:
        yield from record(self)
        yield f"method: {self._walk.bias_note()}"
        if self.model.base.price_caveat:
            yield self.model.base.price_caveat
        if adjustment:
            yield (
                "adjustment: All paths are shifted alike at each date so that they reprice the "
                f"curve. A martingale test of this file cannot fail. {adjustment.size()}"
            )
            yield f"martingale test before the adjustment: {self._test_as_drawn(None).verdict}"


def record(scenarios: Scenarios) -> Iterator[str]:
    """Lines from which the set can be made again."""
    model = scenarios.model
    yield "Simulated scenarios from Short Rate Lab; not market data."
    yield f"model: {model.name}"
    yield f"parameters: {recipe(model if isinstance(model, HullWhite) else model.base)}"
    if isinstance(model, Shifted):
        yield f"curve: {recipe(model.curve)}"
    yield from (f"{name}: {value}" for name, value in scenarios.values().items())
    yield "units: years and decimals; yields compound continuously"


def _share(progress: FractionDone | None, start: float, end: float) -> FractionDone | None:
    return (lambda done: progress(start + (end - start) * done)) if progress else None
