"""What every benchmark shares: a timer, and a row that sets a measure beside its peer."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """`ours` beside `peer`, in `unit`. The target is met when ours / peer <= `limit`.

    Without a peer, `limit` bounds `ours` itself. Without a limit, the row is only a record.
    Where more is better, `least` takes the place of `limit`.
    """

    work: str
    ours: float
    against: str = ""
    peer: float | None = None
    limit: float | None = None
    unit: str = "s"
    least: float | None = None

    @property
    def figure(self) -> float:
        return self.ours if self.peer is None else self.ours / self.peer

    @property
    def met(self) -> bool:
        if self.least is not None:
            return self.figure >= self.least
        return self.limit is None or self.figure <= self.limit


def best_times(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The shortest run of each in seconds, after one to warm up.

    They take turns, so that a change in the machine's speed meets them all.
    """

    def timed(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    turns = [[timed(work) for work in works] for _ in range(1 + repeats)]
    return [min(times) for times in zip(*turns[1:], strict=True)]


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    return best_times(work, repeats=repeats)[0]
