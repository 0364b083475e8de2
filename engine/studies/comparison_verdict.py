"""A row of a comparison, and what the rows say in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from engine.arrays import Array
from engine.calibration.estimators.base import Evidence
from engine.calibration.fit import Fit
from engine.calibration.inference.verdict import GRADES
from engine.calibration.inputs.sample import span
from engine.data.panel import RatePanel
from engine.data.words import counted, listed
from engine.studies.candidates import Candidate, in_basis_points, left_out

CLOSE_ERRORS = 0.02
CLOSE_AIC = 2.0


@dataclass(frozen=True, eq=False)
class Row:
    """A fit, or the reason why there is none. `rmse` is over the quotes that all rows share."""

    candidate: Candidate
    fit: Fit | None
    reason: str
    rmse: float | None = None
    by_tenor: Array | None = None
    aic_rank: int | None = None
    bic_rank: int | None = None

    @property
    def criteria(self) -> tuple[float, float]:
        """AIC and BIC, or NaN."""
        if self.fit is None or self.fit.aic is None or self.fit.bic is None:
            return math.nan, math.nan
        return self.fit.aic, self.fit.bic

    @property
    def basis(self) -> str:
        """The data that the likelihood is of; empty without a likelihood."""
        return self.fit.likelihood_basis if self.fit and math.isfinite(self.criteria[0]) else ""

    @property
    def grades(self) -> str:
        """The fit's verdict, as in "sound for curves but doubtful for prices and forecasts"."""
        assert self.fit
        uses = {
            grade: [u for u, v in self.fit.verdict.items() if v.grade == grade] for grade in GRADES
        }
        *better, worst = (f"{grade} for {listed(own)}" for grade, own in uses.items() if own)
        return f"{', '.join(better)} but {worst}" if better else worst

    @property
    def error(self) -> float:
        return math.inf if self.rmse is None else self.rmse


def verdict(
    rows: Sequence[Row], market: pd.DataFrame | None, euro: RatePanel | None
) -> tuple[str, ...]:
    """`rows` are best first. The first sentence is the answer, and can stand alone."""
    if not (fitted := [row for row in rows if row.fit]):
        return ("No model could be fitted: each row gives its reason.",)
    scored = [row for row in rows if row.rmse is not None]
    sentences = _on_curves(scored) if scored else []
    if euro is not None and market is not None:
        sentences.append(_on_convergence(scored, market))
    for basis in dict.fromkeys(row.basis for row in rows if row.aic_rank):
        sentences.append(_on_likelihood([row for row in rows if row.basis == basis]))
    unranked = f"There is nothing to rank {_names(fitted)} against: try more models or methods."
    return (*(sentences or [unranked]), *left_out(row.candidate for row in rows if not row.fit))


def _on_curves(rows: Sequence[Row]) -> list[str]:
    best, *others = rows
    error = in_basis_points(best.error)
    if not others:
        return [
            f"{best.candidate.name}, the only fit to the curves, misses them by {error} "
            f"and is {best.grades}."
        ]
    close = [row for row in others if row.error <= (1 + CLOSE_ERRORS) * best.error]
    rival = any(row.candidate.Model is not best.candidate.Model for row in close)
    sentences = [
        f"{best.candidate.name} fits the curves best{', narrowly' if rival else ''}, missing them "
        f"by {error}, and is {best.grades}."
    ]
    if close:
        sentences.append(f"Within {CLOSE_ERRORS:.0%} of the best error: {_names(close)}.")
    plain = next((row for row in others if not row.candidate.solves_factors), None)
    if best.candidate.solves_factors and plain:
        peers = [row for row in others if row is not plain and not row.candidate.solves_factors]
        level = [row for row in peers if row.error <= (1 + CLOSE_ERRORS) * plain.error]
        sentences.append(
            "The best fit has an advantage: its factors are solved from each date's curve. Of the "
            f"fits that are given only short rates, the best is {plain.candidate.name}, at "
            f"{in_basis_points(plain.error)}"
            + (f", with {_names(level)} within {CLOSE_ERRORS:.0%} of it." if level else ".")
            + f" That one is {plain.grades}."
        )
    return sentences


def _on_convergence(rows: Sequence[Row], market: pd.DataFrame) -> str:
    pairs = (
        (two, one)
        for two in rows
        for one in rows
        if two.candidate.Model.submodel
        and len(one.candidate.Model.state_parameters()) == 1
        and one.candidate.method == two.candidate.method
    )
    if (pair := next(pairs, None)) is None:
        return (
            "Whether convergence beats one factor is left open: that needs a convergence model "
            "and a one-factor model, both fitted by one method."
        )
    two, one = pair
    if abs(two.error - one.error) <= CLOSE_ERRORS * one.error:
        answer = "about as well as"
    else:
        answer = "better than" if two.error < one.error else "worse than"
    return (
        f"Convergence fits the domestic curves {answer} one factor: {two.candidate.name} misses "
        f"them by {in_basis_points(two.error)} and {one.candidate.name} by "
        f"{in_basis_points(one.error)}, on the same {counted(len(market), 'date')}. "
        f"The closer fit is {min(pair, key=lambda row: row.error).grades}."
    )


def _on_likelihood(rows: Sequence[Row]) -> str:
    best, *others = sorted(rows, key=lambda row: row.criteria[0])
    sentence = f"{best.candidate.name} has the best AIC and is {best.grades}"
    if close := [row for row in others if row.criteria[0] < best.criteria[0] + CLOSE_AIC]:
        sentence += f"; it is not clearly ahead of {_names(close)}"
    if best.bic_rank != 1:
        sentence += f"; BIC prefers {_names([row for row in rows if row.bic_rank == 1])}"
    return f"{sentence} (by the likelihood of {best.basis})."


def remarks(rows: Sequence[Row], market: pd.DataFrame | None) -> list[str]:
    """How to read the rows, and what cannot be compared."""
    fitted = [row for row in rows if row.fit]
    notes = []
    if market is not None:
        notes.append(
            f"Each curve RMSE is unweighted, and on the same {counted(len(market), 'date')} "
            f"({span(market.index)}) at {listed(market.columns, most=20)}."
        )
        own = [(row, row.fit.rmse) for row in fitted if row.fit and row.rmse is not None]
        if wider := [row for row, rmse in own if not math.isclose(rmse or 0, row.error)]:
            notes.append(
                f"Fitted on dates that other rows lack, so the fit's own RMSE differs: "
                f"{_names(wider)}."
            )
        if blind := [row for row in fitted if row.fit and not row.fit.uses_curves]:
            notes.append(f"Fitted without the curves, and with no price of risk: {_names(blind)}.")
    if without := [row for row in fitted if not row.basis]:
        notes.append(
            f"No likelihood, and so no AIC or BIC: {_names(without)}. To rank models "
            "with hidden factors against those without, use the Kalman filter."
        )
    if len({row.basis for row in fitted if row.basis}) > 1:
        notes.append(
            "The likelihoods are of different data or kinds. AIC and BIC are ranked only among "
            "rows with the same data, and cannot be compared across them."
        )
    if any(
        row.aic_rank and row.candidate.estimator.speed_from is Evidence.CURVES for row in fitted
    ):
        notes.append(
            "A fit to curves or prices does not maximise the likelihood. Its AIC and BIC judge "
            "those estimates, not the best that the model can do on the history."
        )
    return notes


def _names(rows: Sequence[Row]) -> str:
    return listed(row.candidate.name for row in rows)
