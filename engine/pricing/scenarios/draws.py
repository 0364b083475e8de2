"""The numbers of a scenario set, a few whole paths at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Array
from engine.progress import FractionDone
from engine.simulation.blocks import BLOCK_PATHS, Block
from engine.simulation.discounted import DiscountedPaths
from engine.simulation.estimates import require_finite

# A batch is held whole, as the file is ordered by path. Its size is part of what a seed means.
BATCH_PATHS = 1000
CHUNK_ROWS = 10_000
# The variables, in order: the short rate, the discount factor, then a yield for each tenor.
DISCOUNT = 1


@dataclass(frozen=True)
class Draws:
    """If `paired`, each odd-numbered path is followed by its mirror image."""

    walk: DiscountedPaths
    paths: int
    seed: int
    paired: bool
    tenors: tuple[float, ...]

    def batches(self) -> list[Block]:
        # Each batch takes the random stream of a whole block.
        return [
            Block(number * BLOCK_PATHS, min(BATCH_PATHS, self.paths - start), self.seed)
            for number, start in enumerate(range(0, self.paths, BATCH_PATHS))
        ]

    def tables(self, progress: FractionDone | None = None) -> Iterator[Array]:
        """Arrays of paths × times × variables."""
        at_once, done, shifts = max(1, CHUNK_ROWS // len(self.walk.dates)), 0, self._shifts()
        for batch in self.batches():
            drawn = self._draw(batch)
            for start in range(0, batch.size, at_once):
                table = self._table(drawn[:, :, start : start + at_once].T, shifts)
                yield table
                done += len(table)
                if progress:
                    progress(done / self.paths)
            del drawn

    def _draw(self, batch: Block) -> Array:
        """Times × (the factors, then the discount factor) × paths."""
        drawn = np.empty((len(self.walk.dates), len(self.walk.model.base.state) + 1, batch.size))
        order = np.arange(batch.size).reshape(1 + self.paired, -1).T.ravel()
        with np.errstate(all="ignore"):
            for row, now in zip(drawn, self.walk.walk(batch, self.paired), strict=True):
                row[:-1], row[-1] = now.factors[:, order], now.discount[order]
        return require_finite(drawn, "horizon")

    def _shifts(self) -> Array:
        """Times × variables: what the model's shift adds to its base's."""
        model, times, start = self.walk.model, self.walk.dates, self.walk.shift_integrals
        shifts = np.zeros((len(times), 2 + len(self.tenors)))
        shifts[:, 0] = model.shift(times)
        for column, tenor in enumerate(self.tenors, 2):
            shifts[:, column] = (model.shift_integral(times + tenor) - start) / tenor
        return shifts

    @cached_property
    def _yields(self) -> Callable[[Array], Array]:
        return self.walk.model.base.yields_along(np.array([0.0, *self.tenors]), self.walk.dates)

    def _table(self, drawn: Array, shifts: Array) -> Array:
        """Paths × times × variables, from paths × (factors and discount factor) × times."""
        rates = self._yields(drawn[:, :-1].transpose(0, 2, 1))
        table = np.insert(rates, DISCOUNT, drawn[:, -1], axis=2)
        return require_finite(table + shifts, "horizon")
