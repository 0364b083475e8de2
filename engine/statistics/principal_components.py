"""Principal components of a panel's yield changes: how many factors move the curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data.panel import RatePanel
from engine.errors import InputError

_FEWEST_CHANGES = 10
_ENOUGH = 0.9  # the share of the variance that the factors should explain


@dataclass(frozen=True, eq=False)
class PrincipalComponents:
    """Components from the largest down; each has length 1 and is positive at the longest tenor."""

    shares: Array  # of the variance of the changes; they sum to 1
    loadings: pd.DataFrame  # tenor labels x PC1, PC2, ...
    tenors: Array  # years, one a row of the loadings
    observations: int
    verdict: str
    notes: tuple[str, ...]


def principal_components(panel: RatePanel) -> PrincipalComponents:
    """Decompose the covariance of the changes from one date to the next.

    Each pair of tenors uses the dates that both have. A tenor with under half the changes of
    the fullest is left out, since its covariances would describe another period.
    """
    if np.isinf(panel.rates.to_numpy()).any():
        raise InputError("The rates hold an infinite value. Mark it as missing with NaN.")
    changes = panel.rates.dropna(how="all").diff()
    counts = changes.count().to_numpy()
    kept = 2 * counts >= counts.max(initial=0)
    if kept.sum() < 2:
        raise InputError(
            "Principal components need at least two tenors quoted on most dates. Load more "
            "tenors, or choose a window in which they are quoted."
        )
    notes = []
    if not kept.all():
        names = ", ".join(map(str, changes.columns[~kept]))
        notes.append(f"Left out for being quoted on too few dates: {names}.")
    changes = changes.loc[:, kept].dropna(how="all")
    seen = changes.notna().to_numpy(dtype=float)
    if (seen.T @ seen).min() < _FEWEST_CHANGES:
        raise InputError(
            f"Principal components need at least {_FEWEST_CHANGES} changes on the same dates for "
            "each pair of tenors. Choose a longer window, or one with fewer gaps."
        )
    if not seen.all():
        notes.append("Some quotes are missing, so each pair of tenors uses the dates both have.")
    variances, vectors = np.linalg.eigh(changes.cov().to_numpy())
    # Covariances over different dates can leave a slightly negative eigenvalue.
    variances, vectors = np.maximum(variances[::-1], 0), vectors[:, ::-1]
    if np.sqrt(variances[0]) <= 1e-12 * panel.rates.abs().max().max():
        raise InputError(
            "The rates are constant or change by the same amount each date, so they have no "
            "components. Choose another window."
        )
    shares = variances / variances.sum()
    loadings = pd.DataFrame(
        vectors * np.where(vectors[-1] < 0, -1, 1),
        index=changes.columns,
        columns=[f"PC{number + 1}" for number in range(len(shares))],
    )
    return PrincipalComponents(
        shares, loadings, panel.tenors[kept], len(changes), _verdict(shares), tuple(notes)
    )


def _verdict(shares: Array) -> str:
    first = f"One factor explains {shares[0]:.1%} of the variance of the yield changes"
    if shares[0] >= _ENOUGH:
        return f"{first}, so a one-factor model may do for how these tenors move."
    needed = int(np.searchsorted(shares.cumsum(), _ENOUGH)) + 1
    return (
        f"{first} and it takes {needed} to reach {_ENOUGH:.0%}, so a one-factor model will miss "
        "some of how these tenors move, though noise in the quotes also counts here."
    )
