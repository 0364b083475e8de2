"""Svensson fits beside the nelson_siegel_svensson package.

The curves are the ECB's where the publishers' files are present, and simulated otherwise.
"""

import contextlib
import importlib.util
import os
import time
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.harness import Row, best_time
from engine.arrays import Array
from engine.curves.svensson import svensson_yields
from engine.curves.svensson_fit import fit_svensson
from tests.shared_files import FOLDER

PEER = "nelson_siegel_svensson"
TAU = np.r_[0.25, 0.5, 0.75, 1:31]
MISS = 0.001  # an RMSE of 0.1 bp, in percent


def _curves_in_percent() -> tuple[str, Array]:
    path = FOLDER / "files" / "ecb_aaa_spot_2019_2024.csv"
    if path.exists():
        return "ECB", pd.read_csv(path).loc[:, "ecb_3m":].to_numpy()
    low, high = [0, -3, -8, -8, 0.4, 4], [4, 3, 8, 8, 3, 15]
    return "simulated", svensson_yields(np.random.default_rng(1).uniform(low, high, (1328, 6)), TAU)


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """LAPACK writes the peer's failures straight to the terminal."""
    terminal = os.dup(1)
    with open(os.devnull, "w") as sink, warnings.catch_warnings(action="ignore"):
        os.dup2(sink.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(terminal, 1)
            os.close(terminal)


def _peer(curves: Array) -> tuple[float, Array]:
    """The peer's seconds a curve, and its RMSEs: NaN where it raises."""
    from nelson_siegel_svensson.calibrate import calibrate_nss_ols

    rmse = np.full(len(curves), np.nan)
    start = time.perf_counter()
    with _silenced():
        for row, quotes in enumerate(curves):
            with contextlib.suppress(np.linalg.LinAlgError):
                rmse[row] = np.sqrt(np.mean((calibrate_nss_ols(TAU, quotes)[0](TAU) - quotes) ** 2))
    return (time.perf_counter() - start) / len(curves), rmse


def _rows_in(unit: str, scale: float) -> list[Row]:
    source, percent = _curves_in_percent()
    curves = percent * scale
    work = f"Svensson, {len(curves):,} {source} curves in {unit}"
    seconds = best_time(lambda: fit_svensson(TAU, curves), repeats=2) / len(curves)
    misses = np.sum(~(fit_svensson(TAU, curves).rmse <= MISS * scale))
    ours = Row(f"{work}: missed by over 0.1 bp", float(misses), limit=0, unit="curves")
    if importlib.util.find_spec(PEER) is None:
        return [Row(f"{work}: a curve", seconds), ours]
    peer_seconds, rmse = _peer(curves)
    peer_misses = np.sum(~(rmse <= MISS * scale))
    return [
        Row(f"{work}: a curve", seconds, PEER, peer_seconds, limit=1),
        ours,
        Row(f"{work}: missed or failed by {PEER}", float(peer_misses), unit="curves"),
    ]


def rows() -> list[Row]:
    curve = _curves_in_percent()[1][0]
    alone = Row("Svensson, one curve alone", best_time(lambda: fit_svensson(TAU, curve)))
    return [*_rows_in("percent", 1), *_rows_in("decimals", 0.01), alone]
