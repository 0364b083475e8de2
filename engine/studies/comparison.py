"""Models and methods side by side, on one panel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Unpack

import numpy as np
import pandas as pd

from engine.calibration.fit import Fit
from engine.calibration.inputs.sample import FEWEST_DATES, SVENSSON, choose_columns, span
from engine.calibration.parameters.parameter_map import ModelClass, parameters
from engine.data.panel import RatePanel
from engine.progress import Progress
from engine.studies.candidates import (
    Candidate,
    FitOptions,
    attempt,
    line_up,
    require_data,
    require_size,
    rows_of,
    share,
    shared_short,
)
from engine.studies.comparison_verdict import Row, remarks, verdict

TIE = 0.01  # in AIC and BIC


@dataclass(frozen=True, eq=False)
class Comparison:
    """`rows` are best first, and those that could not be fitted last.

    Every row was fitted to `panel`. `market` holds the quotes that all curve errors are taken
    over; it is None without curves.
    """

    rows: tuple[Row, ...]
    panel: RatePanel
    market: pd.DataFrame | None
    verdict: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """One line a row, in decimals. A rank holds only among equal `likelihood_basis`."""
        lines = []
        for row in self.rows:
            fit = row.fit
            line: dict[str, object] = {
                "model": row.candidate.Model.title,
                "method": row.candidate.method,
                "reason": row.reason,
                "rmse": row.rmse,
                "solved_factors": row.candidate.solves_factors,
            }
            if fit is not None:
                line |= {"loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic}
                line |= {"aic_rank": row.aic_rank, "bic_rank": row.bic_rank}
                line["likelihood_basis"] = fit.likelihood_basis
                line |= {f"for_{use}": found.grade for use, found in fit.verdict.items()}
                line |= {p.name: getattr(fit.model, p.name) for p in parameters(type(fit.model))}
            lines.append(line)
        return pd.DataFrame(lines)


def compare_models(
    panel: RatePanel,
    models: Sequence[ModelClass] | None = None,
    methods: Sequence[str] | None = None,
    *,
    euro: RatePanel | None = None,
    progress: Progress | None = None,
    **options: Unpack[FitOptions],
) -> Comparison:
    """Fit each model by each method to the same rates, and rank the fits.

    Parameters
    ----------
    panel : RatePanel
        The rates, from `engine.read_rates` or `engine.load_example`.
    models : list of model classes, optional
        By default Vasicek, CIR, TwoFactorVasicek and Convergence, as far as the data allow.
    methods : list of str, optional
        Methods of `engine.calibrate`. By default "curve-first" and "likelihood-first", or "mle"
        for a history without curves.
    euro : RatePanel, optional
        The euro rates, which the convergence models need.
    progress : callable, optional
        Called now and then as `progress(fraction, text)`, with the fraction done.
    **options
        `short`, `short_as`, `tenors`, `dt`, `weights` and `sigma_from`, as in `engine.calibrate`.

    Returns
    -------
    Comparison
        `table` has a line for each model and method, best first: the curves' `rmse` over the
        quotes that all fits share, `loglik`, `aic`, `bic` and the estimates, in decimals. One
        that could not be fitted comes last, with its `reason`. `rows[i].fit` is a line's fit,
        and `verdict` and `notes` are sentences.

    Examples
    --------
    >>> import engine
    >>> panel = engine.load_example().between("1985", "1989")
    >>> found = engine.studies.compare_models(panel, [engine.Vasicek])
    >>> found.table["method"].tolist()
    ['curve-first', 'likelihood-first']
    """
    candidates = plan_comparison(panel, models, methods, euro, options)
    paired = any(candidate.Model.submodel for candidate in candidates)
    if (short := shared_short(panel, candidates, options)) != choose_columns(panel).short:
        options["short"] = short
    window, narrowed = _shared_window(panel, euro if paired else None, options)
    rows = []
    for done, candidate in enumerate(candidates):
        report = share(progress, done, len(candidates), candidate.name)
        fitting = partial(candidate.fit, window, euro, progress=report, **options)
        rows.append(Row(candidate, *attempt(fitting)))
    market = _common_quotes([row.fit for row in rows if row.fit])
    rows = sorted(_ranked([_scored(row, market) for row in rows]), key=_standing)
    sentences = (*verdict(rows, market, euro), *narrowed)
    return Comparison(tuple(rows), window, market, sentences, tuple(remarks(rows, market)))


def plan_comparison(
    panel: RatePanel,
    models: Sequence[ModelClass] | None,
    methods: Sequence[str] | None,
    euro: RatePanel | None,
    options: FitOptions,
) -> list[Candidate]:
    """The rows to fit, or an InputError for a run that must not start."""
    require_data(panel, euro, options)
    candidates = line_up(panel, euro, models, methods)
    remedy = "Choose fewer models or methods, or a shorter window."
    require_size(candidates, 1, panel.rates.size, "models", remedy)
    return candidates


def _shared_window(
    panel: RatePanel, euro: RatePanel | None, options: FitOptions
) -> tuple[RatePanel, list[str]]:
    """The stretch that every model can use, so that none is fitted to years that others skip."""
    index, usable, needs = panel.rates.index, np.ones(len(panel.rates), dtype=bool), []
    short = choose_columns(panel, options.get("short")).short
    wanted = {} if short == SVENSSON else {f"a {short} quote": panel.rates[short].notna()}
    if euro is not None:
        wanted["euro rates"] = pd.Series(index.isin(euro.rates.index))
    for need, met in wanted.items():
        narrower = usable & met.to_numpy()
        if narrower.sum() >= FEWEST_DATES and _ends(narrower) != _ends(usable):
            usable = narrower
            needs.append(need)
    if not needs or not isinstance(index, pd.DatetimeIndex):
        return panel, []
    window = rows_of(panel, *_ends(usable))
    advice = " To use the other dates, choose another short rate." if "quote" in needs[0] else ""
    return window, [
        f"All rows are fitted from {span(window.rates.index)}, the stretch that has "
        f"{' and '.join(needs)}.{advice}"
    ]


def _ends(usable: np.typing.NDArray[np.bool_]) -> tuple[int, int]:
    first, last = np.flatnonzero(usable)[[0, -1]]
    return int(first), int(last)


def _common_quotes(fits: Sequence[Fit]) -> pd.DataFrame | None:
    """The market's yields on the dates and tenors that every fit with curves has."""
    tables = [fit.market for fit in fits if fit.market is not None]
    if not tables:
        return None
    common = reduce(lambda ours, theirs: ours.align(theirs, join="inner")[0], tables)
    common = common.dropna(how="all").dropna(how="all", axis=1)
    return None if common.empty else common


def _scored(row: Row, market: pd.DataFrame | None) -> Row:
    if row.fit is None or row.fit.fitted is None or market is None:
        return row
    quoted = market.notna().to_numpy()
    squares = np.where(quoted, (row.fit.fitted.reindex_like(market) - market) ** 2, 0.0)
    if not np.isfinite(squares).all():
        return row
    by_tenor = np.sqrt(squares.sum(axis=0) / quoted.sum(axis=0))
    return replace(row, rmse=float(np.sqrt(squares.sum() / quoted.sum())), by_tenor=by_tenor)


def _ranked(rows: Sequence[Row]) -> list[Row]:
    """Ranks by AIC and BIC, among the rows whose likelihoods are of the same data."""
    ranked = []
    for row in rows:
        peers = [other.criteria for other in rows if other.basis == row.basis]
        if row.basis and len(peers) > 1:
            aic, bic = (1 + (np.array(peers) < np.array(row.criteria) - TIE).sum(axis=0)).tolist()
            row = replace(row, aic_rank=aic, bic_rank=bic)
        ranked.append(row)
    return ranked


def _standing(row: Row) -> tuple[bool, float, float]:
    return row.fit is None, np.inf if row.rmse is None else row.rmse, row.aic_rank or np.inf
