import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from components.storage import recent
from components.storage.recent import Recent


def is_kept(cache, key):
    return cache.get(key, lambda: None) is not None


def test_the_budget_is_in_bytes_and_the_least_recently_used_goes():
    cache = Recent(10_000_000)
    for key in "abac":
        cache.get(key, lambda: pd.DataFrame(np.zeros((50_000, 10))))
    cache.get("too large", lambda: bytes(11_000_000))
    assert [is_kept(cache, key) for key in ("a", "c", "b", "too large")] == [1, 1, 0, 0]


def test_requests_for_one_thing_make_it_once():
    cache, made = Recent(10_000_000), []

    def make():
        time.sleep(0.05)
        made.append(lambda: "cannot be pickled")
        return made[-1]

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda _: cache.get("key", make), range(6))) == made * 6


def test_idle_entries_go(monkeypatch):
    cache = Recent(10_000_000)
    cache.get("key", lambda: 1)
    cache.tidy(lambda _: True)
    assert is_kept(cache, "key")
    monkeypatch.setattr(recent, "IDLE_SECONDS", -1)
    cache.tidy(lambda _: True)
    assert not is_kept(cache, "key")
