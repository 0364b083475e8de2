"""One series of a file, with its cells not yet read as rates."""

import math
from dataclasses import dataclass
from functools import cached_property

from engine.data.arrays import Dates
from engine.data.cells.grid import Grid
from engine.data.tenors import TenorSpan, span_years, tenor_label


@dataclass(frozen=True, eq=False)
class FileSeries:
    """`column` holds its cells. `words` is all that the file says about it, `own_words` the part
    that tells it from its neighbours, both folded; `span` is the count and unit of its tenor.
    """

    name: str
    words: str
    own_words: tuple[str, ...]
    span: TenorSpan
    column: Grid
    dates: Dates | None
    is_spread: bool = False

    @cached_property
    def years(self) -> float:
        return span_years(*self.span)

    @cached_property
    def tenor(self) -> str:
        return "" if math.isnan(self.years) else tenor_label(self.years)
