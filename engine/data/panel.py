"""A table of rates by date and tenor."""

from dataclasses import dataclass, replace

import pandas as pd

from engine.arrays import Array


@dataclass(frozen=True, eq=False)
class RatePanel:
    """Rates as decimals: ascending dates down, tenor labels across, NaN where missing.

    A series without dates is numbered from 0 and carries its step `dt` in years.
    """

    rates: pd.DataFrame
    tenors: Array
    notes: tuple[str, ...] = ()
    dt: float | None = None

    def between(self, start: str | None, end: str | None) -> "RatePanel":
        """The rows from `start` to `end`, both included."""
        return replace(self, rates=self.rates.loc[start:end])
