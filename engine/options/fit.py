"""`calibrate_to_options` and its result."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.calibration.summary import Summary
from engine.checks import as_number, not_allowed, require_decimal_curve
from engine.data.volatilities.quotes import CAP, TIMES, Volatilities
from engine.data.words import counted, listed
from engine.errors import InputError
from engine.models.base import Model
from engine.models.shifted import Curve
from engine.options.book import Book
from engine.options.families import FAMILIES, Family
from engine.options.notes import curve_notes, fit_notes, unidentified
from engine.options.search import BP, Search
from engine.progress import Progress, quietly

FREQUENCIES = (1, 2, 4, 12)


@dataclass(frozen=True, eq=False, repr=False)
class OptionFit:
    """What `calibrate_to_options` returns. `parameters` are by symbol, a step of σ each."""

    model: Model
    rmse: float
    table: pd.DataFrame
    notes: tuple[str, ...]
    title: str
    parameters: dict[str, float]
    held: tuple[str, ...]
    unidentified: tuple[str, ...]
    curve: Curve
    quotes: Volatilities
    frequency: int
    _search: Search = field(kw_only=True)

    def summary(self) -> Summary:
        """The parameters, the errors and the notes. It prints well, also in a notebook."""
        remarks = dict.fromkeys(self.unidentified, "see below") | dict.fromkeys(self.held, "held")
        unknowns = self._search.family.unknowns
        table = pd.DataFrame(
            {
                "estimate": self.parameters.values(),
                "remark": [remarks.get(u.name, "") for u in unknowns],
            },
            index=list(self.parameters),
        )
        worst = int(self.table["error"].abs().argmax())
        errors = (
            f"RMSE {self.rmse / BP:.3f} bp of normal volatility; the largest error is "
            f"{self.table['error'].iloc[worst] / BP:+.3f} bp, at {self.quotes.labels[worst]}"
        )
        sections = {"Criteria": [errors]} | ({"Notes": list(self.notes)} if self.notes else {})
        return Summary(f"{self._headline}. Decimals and years.", table, sections)

    def moved(self, by: Array | float) -> Model:
        """The model calibrated again, from this fit, to normal volatilities higher by `by`."""
        search = replace(self._search, market=self._search.market + by)
        values = search.descend(np.array(list(self.parameters.values())))
        return search.family.model(values, self.curve)

    @property
    def _headline(self) -> str:
        return f"{self.title} on {counted(len(self.quotes), f'{self.quotes.instrument} quote')}"

    def __repr__(self) -> str:
        return f"<OptionFit: {self._headline}, RMSE {self.rmse / BP:.3f} bp>"


def calibrate_to_options(
    model: type[Model],
    curve: Curve,
    quotes: Volatilities,
    *,
    frequency: int | None = None,
    hold: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> OptionFit:
    """The model that reprices a curve and comes closest to swaption or cap quotes.

    It minimises the unweighted squared errors in normal volatility, whatever the quotes' kind, and
    takes no starting point. Times are year fractions, and one curve projects and discounts.

    Parameters
    ----------
    model : class
        `Vasicek` for Hull–White with a constant σ; `HullWhite` for a σ that steps at each quoted
        expiry but the last; `TwoFactorVasicek` for G2++; `CIR` for CIR++.
    curve : curve
        Today's, as from `zero_curve` or `read_curve`.
    quotes : Volatilities
        All are fitted. `quotes.select` takes some of them.
    frequency : {1, 2, 4, 12}, optional
        The fixed leg's payments a year, 1 by default; or a cap's periods, 4 by default.
    hold : dict, optional
        Values to keep, such as ``{"kappa": 0.03}``. The parameters are `kappa` and `sigma`; for
        G2++ `kappa1`, `sigma1`, `kappa2`, `sigma2` and `rho`; for CIR++ also `theta` and `r0`.
    progress : callable, optional
        Called with the fraction done and a few words on the step.

    Returns
    -------
    OptionFit
        model : model
            A `HullWhite`, or else a `Shifted` model whose `base` holds the parameters.
        rmse : float
            The root mean squared error in normal volatility, as a decimal.
        table : DataFrame
            A row a quote: its times, its `strike`, the `market` and `model` normal volatilities,
            and the `error`, model less market.
        notes : tuple of str
            What the quotes cannot identify, a parameter at its bound, quotes that need a negative
            variance, and quotes past the curve's end.
        summary()
            All of that at a glance.

    Raises
    ------
    InputError
        For fewer quotes than parameters, and a Black quote on a negative forward rate or strike.

    Examples
    --------
    >>> import engine
    >>> curve = engine.zero_curve([1, 5, 10], [0.03, 0.032, 0.035])
    >>> table = {"expiry": [1, 2, 3], "tenor": [3, 2, 1], "volatility": [0.0095, 0.0092, 0.009]}
    >>> quotes = engine.Volatilities(table)
    >>> fit = engine.calibrate_to_options(engine.HullWhite, curve, quotes, hold={"kappa": 0.03})
    >>> fit.table.model.round(6).tolist(), fit.rmse < 1e-9
    ([0.0095, 0.0092, 0.009], True)
    """
    _check(model, curve, quotes, frequency, progress)
    frequency = int(frequency or (4 if quotes.instrument == CAP else 1))
    book = Book(quotes, curve, frequency)
    family = FAMILIES[model](book)
    search = Search(family, _held(family, {} if hold is None else hold), book.market)
    _require_enough(search)
    values = search.best(progress or quietly)
    errors = search.errors(values)
    with np.errstate(all="ignore"):
        fitted = family.volatilities(values)
    if not np.allclose(fitted, book.market + BP * errors):
        raise InputError(
            f"{family.title} cannot price {book.labels[np.abs(errors).argmax()]} at any values "
            "tried. Check the held parameters and the quotes, which are decimals.",
            "hold" if hold else "quotes",
        )
    loose = unidentified(search, values, errors)
    columns = {name: quotes.column(name) for name in TIMES[quotes.instrument]}
    columns |= {"strike": book.strikes, "market": book.market, "model": fitted}
    calibrated = family.model(values, curve)
    notes = curve_notes(book, curve) + fit_notes(search, values, errors, loose)
    if progress:
        progress(1.0, "Done")
    return OptionFit(
        calibrated,
        float(np.sqrt(np.mean((fitted - book.market) ** 2))),
        pd.DataFrame(columns | {"error": fitted - book.market}),
        (*notes, *family.model_notes(calibrated)),
        family.title,
        {u.symbol: value for u, value in zip(family.unknowns, values.tolist(), strict=True)},
        tuple(hold or ()),
        tuple(dict.fromkeys(family.unknowns[i].name for i in loose)),
        curve,
        quotes,
        frequency,
        _search=search,
    )


def _check(
    model: object, curve: object, quotes: object, frequency: object, progress: object
) -> None:
    if not isinstance(model, type) or model not in FAMILIES:
        names = [each.__name__ for each in FAMILIES]
        message = f"Option quotes calibrate {listed(names)}. Give one of these classes as model."
        raise InputError(message, "model", names)
    if isinstance(curve, type) or not isinstance(curve, Curve):
        raise InputError("curve must be a curve, such as zero_curve returns.", "curve")
    require_decimal_curve(curve)
    if not isinstance(quotes, Volatilities):
        message = "quotes must come from read_volatilities, or be engine.Volatilities(table)."
        raise InputError(message, "quotes")
    if frequency is not None and as_number(frequency) not in FREQUENCIES:
        raise not_allowed("frequency", frequency, "1, 2, 4 or 12 payments a year")
    if progress is not None and not callable(progress):
        raise not_allowed("progress", progress, "a function of a fraction and a text")


def _held(family: Family, hold: Mapping[str, Any]) -> Array:
    names = [unknown.name for unknown in family.unknowns]
    choices, held = list(dict.fromkeys(names)), np.full(len(names), np.nan)
    if not isinstance(hold, Mapping):
        raise InputError("hold must be a dict, such as {'kappa': 0.03}.", "hold", choices)
    for name, given in hold.items():
        if name not in names:
            raise InputError(
                f"{name!r} cannot be held: option prices under {family.title} depend on "
                f"{listed(choices)} alone. Hold some of those.",
                "hold",
                choices,
            )
        first, count = names.index(name), names.count(name)
        unknown = family.unknowns[first]
        several = isinstance(given, list | tuple) or np.ndim(given) == 1
        numbers = [as_number(each) for each in (given if several else [given])]
        if len(numbers) not in (1, count) or not all(
            each is not None and unknown.low <= each <= unknown.high for each in numbers
        ):
            steps = f", or {count} such, one a step" if count > 1 else ""
            raise InputError(
                f"{name} cannot be held at {given!r}. Give a decimal from {unknown.low:g} to "
                f"{unknown.high:g}{steps}.",
                "hold",
            )
        held[first : first + count] = numbers
    return held


def _require_enough(search: Search) -> None:
    family = search.family
    labels = list(dict.fromkeys(family.book.labels))
    free = [u for u, is_free in zip(family.unknowns, search.free, strict=True) if is_free]
    if (lacking := len(free) - len(labels)) > 0:
        raise InputError(
            f"{family.title} has {len(free)} parameters to fit ({listed(u.symbol for u in free)}), "
            f"but there are fewer quotes: {listed(labels)}. Add {counted(lacking, 'quote')}, or "
            f"hold {counted(lacking, 'parameter')}, such as {free[0].name}.",
            "hold",
            list(dict.fromkeys(u.name for u in free)),
        )
