"""A table of rates by date and tenor."""

import datetime
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data.reading import Reading
from engine.data.tenors import tenor_years
from engine.data.words import listed, quoted
from engine.errors import InputError

Bound = str | float | datetime.date | None


@dataclass(frozen=True, eq=False)
class RatePanel:
    """Interest rates by date and tenor. `read_rates` gives one, or you can put one together.

    Parameters
    ----------
    rates : pandas.DataFrame
        Decimals, with ascending dates down, tenor labels across, and NaN where missing. A series
        without dates is numbered from 0, or has its uneven times as the index: whole numbers count
        steps of `dt`, and others are years.
    tenors : array of float
        Each column's maturity in years, with NaN where it is unknown.
    notes : tuple of str, optional
        What was guessed, skipped or looks wrong, as sentences.
    dt : float, optional
        Years between the rows of a series without dates.
    reading : Reading, optional
        The value that each keyword of `read_rates` took, such as `reading.unit`.

    Attributes
    ----------
    rates, tenors, notes, dt, reading
        As given.

    Examples
    --------
    >>> import engine, pandas as pd
    >>> dates = pd.date_range("2011-01-03", periods=2)
    >>> rates = pd.DataFrame({"3M": [0.010, 0.011], "12M": [0.015, 0.016]}, dates)
    >>> engine.RatePanel(rates, tenors=[0.25, 1]).tenors.tolist()
    [0.25, 1.0]
    """

    rates: pd.DataFrame
    tenors: Array
    notes: tuple[str, ...] = ()
    dt: float | None = None
    reading: Reading | None = None

    def __post_init__(self) -> None:
        """For a panel that a caller puts together."""
        if not isinstance(self.rates, pd.DataFrame) or not self.rates.columns.is_unique:
            raise InputError(
                "rates must be a DataFrame with a column for each tenor, each label used once.",
                "rates",
            )
        try:
            tenors = np.asarray(self.tenors)
            if tenors.dtype.kind in "bmM" or tenors.shape != self.rates.shape[1:]:
                raise ValueError
            tenors = tenors.astype(float, copy=False)
            if (tenors < 0).any():
                raise ValueError
        except (TypeError, ValueError):
            raise InputError(
                f"tenors must be {self.rates.shape[1]} times in years, one for each column, with "
                "NaN where unknown.",
                "tenors",
            ) from None
        object.__setattr__(self, "tenors", tenors)

    def between(self, start: Bound = None, end: Bound = None) -> "RatePanel":
        """The rows of a window.

        Parameters
        ----------
        start, end : str, date or number, optional
            Both are included, and None leaves that end open. Write a date year first: "2011-03-31",
            or "2011" and "2011-03" for a whole year or month. A series without dates takes values
            of its index: row numbers, or its times.

        Returns
        -------
        RatePanel
            The same tenors and notes, with those rows only.

        Examples
        --------
        >>> import engine
        >>> len(engine.load_example().between("1980", "1981-06").rates)
        18
        """
        rates = self.rates
        # A caller's own table may have a time zone.
        index = rates.tz_localize(None).index if getattr(rates.index, "tz", None) else rates.index
        bound = _date_bound if isinstance(index, pd.DatetimeIndex) else _row_bound
        keep = np.ones(len(index), dtype=bool)
        if start is not None and start != "":
            keep &= index >= bound(start, "start")
        if end is not None and end != "":
            keep &= index <= bound(end, "end")
        return replace(self, rates=rates.loc[keep])

    def column(self, tenor: str) -> str:
        """Find a tenor's column.

        Parameters
        ----------
        tenor : str
            A tenor in any spelling, such as "1Y" or "12 months", or a column's label.

        Returns
        -------
        str
            Its label in `rates`.

        Examples
        --------
        >>> import engine
        >>> engine.load_example().column("1 year")
        '12M'
        """
        labels = [str(label) for label in self.rates.columns]
        if tenor in labels:
            return tenor
        same = np.flatnonzero(np.isclose(self.tenors, tenor_years(str(tenor)), rtol=1e-6))
        if same.size:
            return labels[int(same[0])]
        raise InputError(
            f"The data have no tenor {quoted(tenor)}. Choose from {listed(labels, most=40)}.",
            "tenor",
            labels,
        )


def _date_bound(value: Bound, argument: str) -> pd.Timestamp:
    text = str(value).strip()
    # Only year-first dates: 03/04/2011 would be a guess.
    if iso := re.fullmatch(r"(\d{4}(?:-\d\d?){0,2})(?:[T ][\d:.+Z-]+)?", text):
        try:
            period = pd.Period(iso[1])
            return period.start_time if argument == "start" else period.end_time
        except ValueError:
            pass
    raise InputError(
        f"The {argument} of the window, {quoted(text)}, is not a date. Write it as 2011-03-31.",
        argument,
    )


def _row_bound(value: Bound, argument: str) -> float:
    if not re.fullmatch(r"-?\d{1,12}(?:\.\d+)?", str(value).strip()):
        raise InputError(
            f"The series has no dates, so the {argument} of the window must be a row number "
            f"or a time, not {quoted(value)}.",
            argument,
        )
    return float(str(value))
