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


def seconds(*batches: tuple[Callable[[], object], int]) -> list[float]:
    """The best time of each (work, runs).

    Batches of like length take turns, so that a machine's changing speed tells on all alike.
    """

    def run(work: Callable[[], object], runs: int) -> None:
        for _ in range(runs):
            work()

    rounds = [
        [best_time(partial(run, work, runs), 1) / runs for work, runs in batches] for _ in range(5)
    ]
    return [min(times) for times in zip(*rounds, strict=True)]


def peak_megabytes(content: bytes) -> float:
    tracemalloc.start()
    read_rates(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def against_pandas(decimals: int) -> Row:
    content = plain_file(DAYS, decimals)
    ours, peer = seconds((partial(read_rates, content), 3), (partial(with_pandas, content), 12))
    return Row(
        f"read 15,000 × 11 rates of {decimals} decimals",
        ours,
        "pandas.read_csv with dates",
        peer,
        limit=5,
    )


def rows() -> list[Row]:
    small, large = plain_file(DAYS), plain_file(10 * DAYS)
    long, short = seconds((partial(read_rates, large), 1), (partial(read_rates, small), 10))
    return [
        against_pandas(3),
        against_pandas(10),
        Row("read 150,000 × 11 rates", long, "a tenth of the rows", short, limit=12),
        Row(
            "peak memory for 150,000 × 11 rates",
            peak_megabytes(large),
            "a tenth of the rows",
            peak_megabytes(small),
            limit=12,
            unit="MB",
        ),
    ]
