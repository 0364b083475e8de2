"""A scenario set: paths of the short rate, the discount factor and yields, streamed as CSV."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.models.base import Model
from engine.models.dynamics import REAL, RISK_NEUTRAL
from engine.models.parameters import Unit
from engine.models.shifted import Shifted
from engine.pricing.explosive import require_prices
from engine.pricing.martingale import MartingaleTest, martingale_test
from engine.pricing.terms import AFTER_TODAY, SEED, Declared, Term, count_between, declare
from engine.progress import FractionDone
from engine.simulation.blocks import BLOCK_PATHS, Block
from engine.simulation.discounted import DiscountedPaths
from engine.simulation.estimates import require_finite

MOST_ROWS = 20_000_000
MOST_TENORS = 12
# A batch is held whole, as the file is ordered by path. Its size is part of what a seed means.
BATCH_PATHS = 1000
CHUNK_ROWS = 10_000
TESTED_MATURITIES = 20

TENORS = Term((1.0, 5.0, 10.0), "Yield tenors", Unit.YEARS, AFTER_TODAY)
MEASURE = Term(RISK_NEUTRAL, "Measure", choices={RISK_NEUTRAL: "Risk-neutral", REAL: "Real world"})


@dataclass(frozen=True)
class Scenarios(Declared):
    """A set of simulated paths of the short rate, the discount factor and yields.

    Paths are independent and lie on an even grid. They are drawn only when written or tested, and
    the same arguments always give the same paths.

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

    Attributes
    ----------
    times : ndarray
        The dates in years, today's included.
    rows : int
        The number of rows in the file: paths × (steps + 1).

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
    paths: int = declare(Term(1000, "Scenario paths", domain=count_between(2, 1_000_000)))
    tenors: tuple[float, ...] = declare(TENORS)
    measure: str = declare(MEASURE)
    seed: int = declare(replace(SEED, label="Scenario seed"))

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
        require_prices(self.model, self.horizon, "horizon")
        if self.tenors:
            # A shift is read from today's curve, out to the last date plus the longest tenor.
            ahead = self.horizon if isinstance(self.model, Shifted) else 0.0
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

    def _batches(self) -> list[Block]:
        # Each batch takes the random stream of a whole block.
        return [
            Block(number * BLOCK_PATHS, min(BATCH_PATHS, self.paths - start), self.seed)
            for number, start in enumerate(range(0, self.paths, BATCH_PATHS))
        ]

    def martingale_test(self, progress: FractionDone | None = None) -> MartingaleTest:
        """The mean discount factor against the bond price, on the paths that `csv` writes.

        It tests up to 20 dates, and allows the gap that sampling error would pass once in a
        hundred sets.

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

        Examples
        --------
        >>> import engine
        >>> engine.Scenarios(engine.Vasicek(), steps=10).martingale_test().passed
        True
        """
        stride = -(-self.steps // TESTED_MATURITIES)
        tested = sorted(range(self.steps, 0, -stride))
        return martingale_test(self._walk, self._batches(), tested, False, progress)

    def csv(self, progress: FractionDone | None = None) -> Iterator[str]:
        """The text of the file that `write` makes, in pieces, so that memory stays flat.

        Parameters
        ----------
        progress : callable, optional
            Called with the fraction of the paths done, from 0 to 1.

        Returns
        -------
        iterator of str
            The comments and the header, then whole paths. The first are drawn at once, so that
            most faults come early.

        Examples
        --------
        >>> import engine
        >>> header, *paths = engine.Scenarios(engine.Vasicek(), paths=2, tenors=[10]).csv()
        >>> header.splitlines()[-1]
        'path,time,short_rate,discount_factor,yield_10y'
        """
        body = self._body(progress)
        return chain([self._header(), next(body)], body)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a CSV file with a row for each path and date.

        Times are in years, rates are decimals, and yields compound continuously. Lines that begin
        with # record the model and every argument.

        Parameters
        ----------
        path : str or path
            The file to write. One that exists is replaced.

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
        chunks = self.csv()
        with Path(path).open("w", encoding="utf-8", newline="") as file:
            file.writelines(chunks)

    def _header(self) -> str:
        comments = [
            "Simulated scenarios from Short Rate Lab; not market data.",
            f"model: {self.model.name}",
            f"parameters: {_recipe(self.model.base)}",
            *([f"curve: {_recipe(self.model.curve)}"] if isinstance(self.model, Shifted) else []),
            *(f"{name}: {value}" for name, value in self.values().items()),
            "units: years and decimals; yields compound continuously",
            f"method: {self._walk.bias_note()}",
            *filter(None, [self.model.base.price_caveat]),
        ]
        yields = [f"yield_{tenor:.10g}y" for tenor in self.tenors]
        columns = ",".join(["path", "time", "short_rate", "discount_factor", *yields])
        return "".join(f"# {' '.join(line.split())}\n" for line in comments) + columns + "\n"

    def _body(self, progress: FractionDone | None) -> Iterator[str]:
        cells = ",%.10g" * (2 + len(self.tenors))
        lines = ["", *(f",{time:.10g}{cells}\n" for time in self.times)]
        at_once, done, shifts = max(1, CHUNK_ROWS // len(self.times)), 0, self._shifts()
        for batch in self._batches():
            drawn = self._draw(batch)
            for start in range(0, batch.size, at_once):
                table = self._table(drawn[:, :, start : start + at_once].T, shifts)
                template = "".join(str(done + 1 + i).join(lines) for i in range(len(table)))
                yield template % tuple(table.ravel().tolist())
                done += len(table)
                if progress:
                    progress(done / self.paths)
            del drawn

    def _draw(self, batch: Block) -> Array:
        """Times × (the factors, then the discount factor) × paths."""
        drawn = np.empty((len(self.times), len(self.model.base.state) + 1, batch.size))
        with np.errstate(all="ignore"):
            for row, now in zip(drawn, self._walk.walk(batch), strict=True):
                row[:-1], row[-1] = now.factors, now.discount
        return require_finite(drawn, "horizon")

    def _shifts(self) -> Array:
        """Times × columns: what the model's shift adds to its base's columns."""
        shifts = np.zeros((len(self.times), 2 + len(self.tenors)))
        start = self._walk.shift_integrals
        shifts[:, 0] = self.model.shift(self.times)
        for column, tenor in enumerate(self.tenors, 2):
            shifts[:, column] = (self.model.shift_integral(self.times + tenor) - start) / tenor
        return shifts

    def _table(self, drawn: Array, shifts: Array) -> Array:
        """Paths × times × columns, from paths × variables × times."""
        base = self.model.base
        flat = drawn.transpose(0, 2, 1).reshape(-1, drawn.shape[1])
        rates = base.yields_at(np.array([0.0, *self.tenors]), flat[:, :-1])
        table = np.insert(rates, 1, flat[:, -1], axis=1).reshape(len(drawn), *shifts.shape)
        return require_finite(table + shifts, "horizon")


def _recipe(value: object) -> str:
    """A model or a curve as the call that makes it, with every digit."""
    if not is_dataclass(value):
        return repr(float(value) if isinstance(value, float) else value)
    parts = (f"{f.name}={_recipe(getattr(value, f.name))}" for f in fields(value) if f.compare)
    return f"{type(value).__name__}({', '.join(parts)})"
