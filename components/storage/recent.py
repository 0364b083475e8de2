"""The results that one process keeps at hand, within a budget of bytes."""

import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakValueDictionary

# Also bounds the number of entries, and allows for what a result computes after it is weighed.
OVERHEAD_BYTES = 250_000
IDLE_SECONDS = 600


@dataclass
class _Entry:
    value: object
    size: int
    used: float


class Recent:
    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._entries: OrderedDict[str, _Entry] = OrderedDict()
        self._lock = threading.Lock()
        self._turns: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()

    def get(self, key: str, make: Callable[[], object]) -> object:
        """A page asks for one thing in several requests at once, and only the first makes it."""
        with self._lock:
            turn = self._turns.setdefault(key, threading.Semaphore())
        with turn:
            with self._lock:
                if entry := self._entries.get(key):
                    entry.used = time.monotonic()
                    self._entries.move_to_end(key)
                    return entry.value
            value = make()
            self._put(key, _Entry(value, _weight(value), time.monotonic()))
            return value

    def tidy(self, is_wanted: Callable[[str], bool]) -> None:
        with self._lock:
            entries = list(self._entries.items())
        for key, entry in entries:
            if time.monotonic() - entry.used > IDLE_SECONDS or not is_wanted(key):
                with self._lock:
                    self._entries.pop(key, None)

    def shrink(self, capacity: int, spare: Callable[[str], bool]) -> None:
        """Drop the largest of the entries that are not spared, until those fit in `capacity`."""
        with self._lock:
            sizes = sorted((e.size, key) for key, e in self._entries.items() if not spare(key))
            total = sum(size for size, _ in sizes)
            while total > capacity:
                size, key = sizes.pop()
                total -= size
                del self._entries[key]

    def _put(self, key: str, entry: _Entry) -> None:
        if entry.size > self._capacity:
            return
        with self._lock:
            self._entries[key] = entry
            total = sum(kept.size for kept in self._entries.values())
            while total > self._capacity:
                total -= self._entries.popitem(last=False)[1].size


def _weight(value: object) -> int:
    """The size of its pickle, with arrays counted but not copied."""
    arrays: list[pickle.PickleBuffer] = []
    try:
        rest = len(pickle.dumps(value, protocol=5, buffer_callback=arrays.append))
    except (pickle.PicklingError, AttributeError, TypeError, RuntimeError):
        rest = 0  # only a slow result has to be picklable
    return OVERHEAD_BYTES + rest + sum(memoryview(array).nbytes for array in arrays)
