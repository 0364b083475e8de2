"""`Volatilities`: one day's implied volatilities, checked."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.checks import number_within
from engine.data.numeric import as_numbers
from engine.data.reading import Reading
from engine.data.words import counted, listed
from engine.errors import InputError, require_choice

SWAPTION, CAP = INSTRUMENTS = ("swaption", "cap")
NORMAL, BLACK = KINDS = ("normal", "black")
TIMES = {SWAPTION: ["expiry", "tenor"], CAP: ["maturity"]}
MOST_QUOTES = 5000
LONGEST = 100.0
HIGHEST = {NORMAL: 0.15, BLACK: 10.0}
_OUTLIER = 8  # times the median


class Volatilities:
    """One day's implied volatilities of swaptions or of caps, for `calibrate_to_options`.

    Parameters
    ----------
    table : DataFrame or dict of columns
        A row a quote, in years and decimals: `expiry` and `tenor` (for caps, `maturity`), and
        `volatility`. `strike` is optional, and NaN at the money. So is a `shift` by quote. At most
        5,000 rows; those without a volatility are left out.
    instrument : {"swaption", "cap"}, default "swaption"
        A cap's quote is one flat volatility for all its periods but the first.
    quote : {"normal", "black"}, default "normal"
        Bachelier's volatility, such as 0.0085, or Black's, such as 0.25.
    shift : float, default 0
        What shifted Black quotes add to the forward rate and the strike, such as 0.03.

    Attributes
    ----------
    table : DataFrame
        A copy of the quotes, always with `strike`, and with `shift` if there is one.
    instrument, quote : str
        As given.
    labels : list of str
        The quotes' names, such as "1y into 5y".
    notes : tuple of str
        What was guessed, left out or interpolated.

    Examples
    --------
    >>> import engine
    >>> table = {"expiry": [0.5, 2], "tenor": [5, 5], "volatility": [0.0091, 0.0087]}
    >>> quotes = engine.Volatilities(table, instrument="swaption", quote="normal")
    >>> quotes.labels, quotes.select(quotes.table.expiry >= 1).labels
    (['6m into 5y', '2y into 5y'], ['2y into 5y'])
    """

    def __init__(
        self,
        table: pd.DataFrame | Mapping[str, Any],
        instrument: str = SWAPTION,
        quote: str = NORMAL,
        *,
        shift: float = 0.0,
    ) -> None:
        require_choice("instrument", instrument, INSTRUMENTS)
        require_choice("quote", quote, KINDS)
        self.instrument, self.quote = instrument, quote
        self.reading: Reading | None = None
        given = _columns(table, TIMES[instrument], number_within("shift", shift, 0, 0.5))
        self._table = given.dropna(subset="volatility").reset_index(drop=True)
        if not 0 < len(self) <= MOST_QUOTES:
            raise InputError(
                f"There are {len(self):,} quotes. Give from 1 to {MOST_QUOTES:,}.", "table"
            )
        self._arrays = {"shift": np.zeros(len(self))}
        self._arrays |= {str(name): column.to_numpy() for name, column in self._table.items()}
        self._check()
        self.notes: tuple[str, ...] = tuple(self._doubts(len(given) - len(self)))

    @property
    def table(self) -> pd.DataFrame:
        return self._table.copy()

    @property
    def labels(self) -> list[str]:
        times = np.transpose([self.column(name) for name in TIMES[self.instrument]]).tolist()
        noun = " cap" if self.instrument == CAP else ""
        return [
            " into ".join(map(period, row)) + noun + ("" if np.isnan(k) else f" at {100 * k:.4g}%")
            for row, k in zip(times, self.column("strike").tolist(), strict=True)
        ]

    def column(self, name: str) -> Array:
        """One of the table's columns; `shift` is 0 if there is none."""
        return np.array(self._arrays[name], dtype=float)

    def select(self, keep: ArrayLike) -> "Volatilities":
        """The quotes for which `keep`, one truth value a quote, is true."""
        mask = np.asarray(keep)
        if mask.dtype != bool or mask.shape != (len(self),) or not mask.any():
            raise InputError(
                f"The selection must be {len(self)} truth values, one a quote, such as "
                "quotes.table.expiry >= 1, and must keep a quote.",
                "keep",
            )
        return Volatilities(self._table[mask], self.instrument, self.quote)

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return f"<Volatilities: {counted(len(self), f'{self.quote} {self.instrument} quote')}>"

    def _check(self) -> None:
        def refuse(wrong: Any, name: str, rule: str) -> None:
            if wrong.any():
                row = int(wrong.argmax())
                raise InputError(
                    f"The quote {self.labels[row]} has the {name} {self.column(name)[row]:g}. "
                    f"{rule}.",
                    "table",
                )

        end = np.zeros(len(self))
        for name in TIMES[self.instrument]:
            years = self.column(name)
            end += years
            rule = f"Give years, of a day or more, that end within {LONGEST:g} years from today"
            refuse(~(years >= 1 / 366) | (end > LONGEST), name, rule)
        values, shift = self.column("volatility"), self.column("shift")
        refuse(values <= 0, "volatility", "It must be above 0: correct it, or leave it out")
        rule = "Give decimals, as 0.0085 for a normal 85 bp, or 0.25 for a Black 25%"
        refuse(values > HIGHEST[self.quote], "volatility", f"That is no {self.quote} one. {rule}")
        refuse(np.abs(self.column("strike")) >= 1, "strike", "Give decimals, as 0.03 for 3%")
        refuse(~((shift >= 0) & (shift <= 0.5)), "shift", "Give decimals, as 0.03 for 3%")
        if self.quote == NORMAL and shift.any():
            raise InputError("Only Black quotes have a shift. Set quote to 'black'.", "shift")

    def _doubts(self, missing: int) -> list[str]:
        notes = [f"Left out {counted(missing, 'row')} without a volatility."] if missing else []
        ratios = self.column("volatility") / np.median(self.column("volatility"))
        if (far := np.abs(np.log(ratios)) > np.log(_OUTLIER)).any():
            notes.append(
                f"Far from the others, by a factor of {_OUTLIER} or more: "
                f"{named(self.labels, far)}. Check for a slip or another unit."
            )
        if (again := self._table.duplicated([*TIMES[self.instrument], "strike"])).any():
            notes.append(f"Quoted more than once, and all kept: {named(self.labels, again)}.")
        if self.quote == BLACK and self.column("volatility").max() < 0.02:
            notes.append("These are very low for Black volatilities. Check that they are Black.")
        return notes


def period(years: float) -> str:
    """2d, 1w, 3m, 18m, 5y or 2.4y."""
    months, days = round(12 * years, 6), round(365 * years, 2)
    if months < 1 and not days % 1:
        return f"{days:g}d" if days % 7 else f"{days / 7:g}w"
    return f"{months:g}m" if months < 24 and months % 12 and not months % 1 else f"{years:.4g}y"


def named(labels: Sequence[str], which: ArrayLike) -> str:
    return listed([labels[row] for row in np.flatnonzero(which).tolist()])


def _columns(table: Any, times: list[str], shift: float) -> pd.DataFrame:
    needed = [*times, "volatility"]
    try:
        frame = pd.DataFrame(table)
    except (TypeError, ValueError):
        frame = pd.DataFrame()
    if any(name not in frame for name in needed) or frame.columns.has_duplicates:
        raise InputError(
            f"table must have the columns {listed(needed)}, once each and of one length.", "table"
        )
    if shift and "shift" in frame:
        raise InputError("The table has its own shift column. Give no other shift.", "shift")
    columns = {"strike": np.full(len(frame), np.nan), "shift": np.full(len(frame), shift)}
    for name in (*needed, "strike", "shift"):
        if name in frame:
            try:
                columns[name] = as_numbers(frame[name], name)
            except InputError as error:
                raise InputError(f"The column {error}", "table") from None
    kept = [*times, "strike", "volatility", *(["shift"] if columns["shift"].any() else [])]
    return pd.DataFrame({name: columns[name] for name in kept})
