"""Notes on values that look wrong. Nothing is changed."""

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.data.arrays import Indices
from engine.data.panel import RatePanel
from engine.data.words import CutOff, counted, listed

_LEAST_SPIKE = 0.0025
_SPIKE_IN_STEPS = 12
_LEAST_JUMP, _JUMP_RATIO = 0.005, 30
_LEAST_GROSS, _GROSS_RATIO = 0.01, 6
_STRAY_DATES, _STRAY_GAP = 3, 20  # rows from an end, and usual steps


class SuspectZeros(str):
    """A note on zeros that may stand for missing rates, which `zeros="drop"` leaves out."""


def data_warnings(panel: RatePanel) -> list[str]:
    """The signs of damage in a panel's window, without the oddities that real markets have."""
    cut = [note for note in panel.notes if isinstance(note, CutOff)]
    return [*cut, *suspicions(panel.rates, gross_only=True)]


def suspicions(rates: pd.DataFrame, gross_only: bool = False) -> list[str]:
    values, index = rates.to_numpy(), rates.index
    dated = isinstance(index, pd.DatetimeIndex)

    def when(row: int) -> str:
        return str(index[row])[:10] if dated else f"observation {row}"

    notes: list[str] = []
    is_zero = values == 0
    all_zero = (is_zero.sum(axis=1, dtype=np.int16) > 1) & (is_zero | np.isnan(values)).all(axis=1)
    if all_zero.any():
        days = listed(map(when, np.flatnonzero(all_zero).tolist()))
        notes.append(
            SuspectZeros(f"Every rate is zero on {days}, which may mean no fixing; they were kept.")
        )
    spikes, jumps, zeros = [], [], []
    for name, column, has_zero in zip(rates.columns, values.T, is_zero.any(axis=0), strict=True):
        rows = np.flatnonzero(np.isfinite(column) & ~all_zero)
        spike_heights, jump_at = _outliers(column[rows])
        spikes += [
            (height, name, rows[at], column[rows[at]])
            for at, height in spike_heights
            if not gross_only or _is_gross(column[rows], at, height)
        ]
        jumps += [(name, rows[at]) for at in jump_at[:1]]
        if has_zero and (apart := rows[_zeros_apart(column[rows])]).size:
            zeros.append(f"{name} on {when(apart[0])}")
    if zeros:
        cause = f"Zeros far from the other rates may mean no fixing, first {listed(zeros, 3)}"
        notes.append(SuspectZeros(f"{cause}; they were kept."))
    if spikes:
        worst = sorted(spikes, key=lambda spike: -spike[0])[:3]
        cited = (f"{name} on {when(row)} ({100 * rate:.4g}%)" for _, name, row, rate in worst)
        notes.append(
            f"Found and kept {counted(len(spikes), 'spike')}, far from the values before and "
            f"after{', most of all' if spikes[3:] else ':'} {listed(cited)}."
        )
    if jumps:
        cited = (f"{name} on {when(row)}" for name, row in jumps)
        notes.append(
            f"The rates jump more than {_JUMP_RATIO}-fold, as if the unit changed: "
            f"{listed(cited, 3)}. They were kept."
        )
    if (values > 1).any() or (values < -1).any():
        notes.append(f"Some rates are beyond 100%, up to {np.nanmax(np.abs(values)):.0%}.")
    if dated and len(index) > 3:
        steps = np.diff(index.to_numpy()) / np.timedelta64(1, "D")
        gaps = steps > max(5 * np.median(steps), 14)
        if gross_only:  # a mistyped date stands alone at one end
            gaps[_STRAY_DATES:-_STRAY_DATES] = False
            gaps &= steps > _STRAY_GAP * np.median(steps)
        if gaps.any():
            row = int((gaps * steps).argmax())
            notes.append(
                f"The dates have {counted(int(gaps.sum()), 'long gap')}, the longest from "
                f"{when(row)} to {when(row + 1)}."
            )
    return notes


def _is_gross(series: Array, at: int, height: float) -> bool:
    """A spike of the size that a slipped decimal mark makes."""
    sizes = np.abs([series[at], series[at - 1 if at else 1]])
    return bool(height > _LEAST_GROSS and sizes.max() > _GROSS_RATIO * sizes.min())


def _zeros_apart(series: Array) -> Indices:
    """The places of the zeros whose nearest other rates, before and after, are far from zero."""
    zeros, others = np.flatnonzero(series == 0), np.flatnonzero(series)
    sizes = np.r_[np.inf, np.abs(series[others]), np.inf]
    before = np.searchsorted(others, zeros)
    return np.compress(np.minimum(sizes[before], sizes[before + 1]) > _LEAST_JUMP, zeros)


def _outliers(series: Array) -> tuple[list[tuple[int, float]], list[int]]:
    """Spikes with their heights, and the places where the level changes by a unit's factor."""
    if len(series) < 4:
        return [], []
    steps = np.diff(series)
    sizes = np.abs(steps)
    large = np.flatnonzero(sizes > _LEAST_SPIKE)
    if not large.size:
        return [], []
    # The usual step leaves out the largest, so that a spike cannot hide itself.
    usual = np.sort(sizes)[: -max(2, len(sizes) // 50)].mean()
    there = large[large < len(steps) - 1]
    heights = np.minimum(sizes[there], sizes[there + 1]) * (steps[there] * steps[there + 1] < 0)
    threshold = max(_LEAST_SPIKE, _SPIKE_IN_STEPS * usual)
    spikes = [
        (int(at) + 1, float(h)) for at, h in zip(there, heights, strict=True) if h > threshold
    ]
    # The ends have one neighbour, and a real change of policy must not count.
    spikes += [
        (at, float(sizes[step]))
        for at, step, inner in ((0, 0, 1), (len(steps), -1, -2))
        if sizes[step] > 4 * threshold > 4 * sizes[inner]
    ]
    pairs = np.abs([series[large], series[large + 1]])
    jumps = (pairs.max(axis=0) > _JUMP_RATIO * pairs.min(axis=0)) & (sizes[large] > _LEAST_JUMP)
    at_spike = np.isin(large, [at - side for at, _ in spikes for side in (0, 1)])
    return spikes, (large[jumps & ~at_spike & (pairs.min(axis=0) > 0)] + 1).tolist()
