"""What every benchmark shares: a timer, and a row that sets a measure beside its peer."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """`ours` beside `peer`, in `unit`. The target is met when ours / peer <= `limit`.

    Without a peer, `limit` bounds `ours` itself. Without a limit, the row is only a record.
    """

    work: str
    ours: float
    against: str = ""
    peer: float | None = None
    limit: float | None = None
    unit: str = "s"

    @property
    def figure(self) -> float:
        return self.ours if self.peer is None else self.ours / self.peer

    @property
    def met(self) -> bool:
        return self.limit is None or self.figure <= self.limit


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several runs in seconds, after one to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
