"""Reading a plain file of simulated rates: against pandas, and at ten times the rows."""

import io
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.harness import Row, best_time
from engine.data import read_rates

TENORS = ["1M", "3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y"]
DAYS = 15_000


def plain_file(days: int, decimals: int = 3) -> bytes:
    steps = np.random.default_rng(1).normal(0, 0.01, (days, len(TENORS)))
    percents = 5 + 3 * np.sin(steps.cumsum(axis=0))
    dates = pd.date_range("1700-01-01", periods=days, name="date")
    return pd.DataFrame(percents.round(decimals), dates, TENORS).to_csv().encode()


def with_pandas(content: bytes) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), index_col="date", parse_dates=["date"])


def mean_time(work: Callable[[], object], runs: int) -> float:
    """Short work is timed in batches, so that a busy machine slows it as it slows long work."""

    def batch() -> None:
        for _ in range(runs):
            work()

    return best_time(batch) / runs


def peak_megabytes(content: bytes) -> float:
    tracemalloc.start()
    read_rates(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def against_pandas(decimals: int) -> Row:
    content = plain_file(DAYS, decimals)
    return Row(
        f"read 15,000 × 11 rates of {decimals} decimals",
        mean_time(partial(read_rates, content), 3),
        "pandas.read_csv with dates",
        mean_time(partial(with_pandas, content), 12),
        limit=5,
    )


def rows() -> list[Row]:
    small, large = plain_file(DAYS), plain_file(10 * DAYS)
    return [
        against_pandas(3),
        against_pandas(10),
        Row(
            "read 150,000 × 11 rates",
            best_time(partial(read_rates, large)),
            "a tenth of the rows",
            mean_time(partial(read_rates, small), 10),
            limit=12,
        ),
        Row(
            "peak memory for 150,000 × 11 rates",
            peak_megabytes(large),
            "a tenth of the rows",
            peak_megabytes(small),
            limit=12,
            unit="MB",
        ),
    ]
