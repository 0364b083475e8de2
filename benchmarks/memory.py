"""A web process's peak memory in every view and download, on the largest input that it takes.

`python -m benchmarks.memory [case ...]` prints each request, with the processor time that it took.
"""

import io
import sys
import tempfile
import threading
import urllib.error
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import psutil
from scipy.signal import lfilter

from benchmarks.harness import Row
from components.pages.registry import PAGES
from components.server import downloads
from components.state.fields import subset
from tests.hosting.client import Client
from tests.servers import fetch, running_server

MEGABYTE, MOST_MEGABYTES = 1e6, 600
JOB_SECONDS = 120
# Dates × tenors, at the reader's limits on rows, cells, bytes and series.
SHAPES = {"long": (499_000, 1), "deep": (499_000, 8), "dated": (199_000, 19), "wide": (7900, 500)}
SHAPES["pair"] = (3990, 500)  # the largest that can be both the domestic and the euro data
MOST_DATES = 200_000
SETTINGS = "settings"


def under(prefix: str, **keys: object) -> dict[str, str]:
    return {f"{prefix}.{key}": str(value) for key, value in keys.items()}


# Each page's states with a large history: its default, and those that bring other views.
ON_A_HISTORY = {
    "data": [{}, {"inspect.series": "residuals"}],
    "": [
        {},
        {"method": "recommended"},
        {"report": "tests", "curves": "premium", "orders": "1"},
        {"bias": "1", "shifted": "1"},
        {"method": "ols"},
        {"method": "hjm-exponential"},
        {"model": "convergence", "euro": "{data}"},
        {"paths": "20000", "steps": "125", "euler_steps": "100", "density": "euler"},
    ],
    "compare": [{}, {"compare.part": "stability"}, {"compare.part": "forecasts"}],
    "market": [{}, {"curve_fit": "1", "curve_kind": "smith-wilson"}, {"curve": "{data}"}],
    "price": [{}, {"shifted": "1", "price.instrument": "swaption", "price.check": "1"}],
    "scenarios": [{}],
    "study": [{"study.part": "estimators", "study.samples": "20"}],
}
_CENTURY = under("price", maturity=100, frequency=12)
_BERMUDAN = under("price", instrument="swaption", exercise="bermudan", maturity=50, frequency=12)
_SET = partial(under, "price.scenarios", tenors=",".join(map(str, range(1, 13))), horizon=100)
_CURVE, _QUOTES = {"curve": "{curve}", "shifted": "1"}, {"market": "quotes", "quotes": "{quotes}"}
# The example's history, with the largest curve, option quotes, contracts and simulations.
AT_THE_LIMITS = {
    "": [
        {"model": "afns", "paths": "20000", "steps": "125", "density": "joint"},
        {"model": "cir", "paths": "500", "steps": "5000", "horizon": "50", "scheme": "euler"},
        _CURVE,
    ],
    "market": [
        _CURVE | {"curve_fit": "1"},
        _CURVE | {"curve_kind": "svensson"},
        _CURVE | {"curve_kind": "smith-wilson", "curve_llp": "5"},
        _QUOTES,
        _QUOTES | {"curve": "{curve}"},
    ],
    "price": [
        _CENTURY | _CURVE,
        _CENTURY | {"price.instrument": "swaption", "model": "two-factor-vasicek"},
        _BERMUDAN | {"price.model": "market"},
        _BERMUDAN | {"model": "two-factor-vasicek"},
        under("price", instrument="bond-option", paths=1_000_000),
        _QUOTES | {"price.model": "market"},
    ],
    "scenarios": [
        _SET(paths=1_000_000, steps=2),
        _SET(paths=833, steps=3000, adjusted=1) | _CURVE,
        _SET(paths=20_000, steps=125) | {"model": "afns"},
    ],
}


@dataclass(frozen=True)
class Cost:
    work: str
    megabytes: float
    seconds: float  # of the web process's processor time
    outcome: str


def largest_history(dates: int, tenors: int) -> bytes:
    """Simulated rates in percent, with dates if that many fit in the reader's calendar."""
    chance = np.random.default_rng(1)
    level = lfilter([0.03], [1, -0.999], chance.standard_normal(dates))[:, None]
    years = np.arange(1, tenors + 1) / 12
    rates = 4 + level * np.exp(-years / 9) + years / 30 + chance.normal(0, 0.01, (dates, tenors))
    table = pd.DataFrame(rates.round(3), columns=[f"{month + 1}M" for month in range(tenors)])
    if dated := dates <= MOST_DATES:
        table.index = np.datetime_as_string(np.datetime64("2024-12-31") - np.arange(dates)[::-1])
    content = io.BytesIO()
    table.to_csv(content, index=dated, index_label="date")
    return content.getvalue()


def largest_day() -> dict[str, bytes]:
    """Made-up quotes: 19,900 points of a curve, and 5,000 swaptions."""
    curve = [f"{n / 200},{3 - np.exp(-n / 900):.6f}" for n in range(1, 19_901)]
    swaptions = [f"{m}M,{y}Y,{90 - y / 9:.1f}" for m in range(1, 201) for y in range(1, 26)]
    return {
        "curve": "\n".join(["Maturity (years),Zero rate (%)", *curve]).encode(),
        "quotes": "\n".join(["Expiry,Tenor,Normal volatility (bp)", *swaptions]).encode(),
    }


def measured(process: psutil.Process, work: str, request: Callable[[], str]) -> Cost:
    peak, done = process.memory_info().rss, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.01):
            peak = max(peak, process.memory_info().rss)

    before, watcher = sum(process.cpu_times()[:2]), threading.Thread(target=watch)
    watcher.start()
    try:
        outcome = request()
    except OSError as error:
        outcome = type(error).__name__
    finally:
        done.set()
        watcher.join()
    return Cost(work, peak / MEGABYTE, sum(process.cpu_times()[:2]) - before, outcome)


class Visitor:
    """Each request returns what stood in its way, if anything did."""

    def __init__(self, url: str) -> None:
        self.client, self.uploads = Client(url), []
        self._failed, self._seen = [], []

    def upload(self, slot: str, content: bytes) -> str:
        answer = self.client.upload(("largest.csv", content), slot=slot)
        self.uploads.extend([answer["receipt"]["id"]] if "receipt" in answer else [])
        return answer.get("problem", "")

    def new_channels(self, path: str, state: dict[str, str]) -> Iterator[str]:
        (page,) = (page for page in PAGES if page.path == path)
        for part in page.layout(state)._traverse():
            if isinstance(name := getattr(part, "id", None), dict) and "channel" in name:
                watched = name, subset(state, part.data["watch"])
                if watched not in self._seen:
                    self._seen.append(watched)
                    yield name["channel"]

    def view(self, channel: str, state: dict[str, str]) -> str:
        while order := (reply := self.client.view(channel, state))["pending"]:
            if order in self._failed:
                return "its job did not finish"
            if self.client.run(order)["failure"]:
                self._failed.append(order)
        return reply.get("problem", {}).get("text", "")

    def download(self, name: str, state: dict[str, str]) -> str:
        """A streamed file's chunks are alike, so its first 50 MB will do."""
        try:
            with fetch(f"{self.client.url}download/{name}?{urlencode(state)}", 300) as answer:
                answer.read(50_000_000)
        except urllib.error.HTTPError as refusal:
            return refusal.read().decode()
        return ""


def together(requests: list[Callable[[], str]]) -> str:
    with ThreadPoolExecutor(len(requests)) as pool:
        return " ".join(set(pool.map(lambda request: request(), requests)))


def requests(case: str, visitor: Visitor) -> Iterator[tuple[str, Callable[[], str]]]:
    files = largest_day() if case == SETTINGS else {"data": largest_history(*SHAPES[case])}
    for slot, content in files.items():
        yield f"upload of {len(content) / MEGABYTE:.1f} MB", partial(visitor.upload, slot, content)
    ids = dict(zip(files, visitor.uploads, strict=True))
    is_undated = case in SHAPES and SHAPES[case][0] > MOST_DATES
    steps = {"data.dt": "0.004", "euro.dt": "0.004"} if is_undated else {}
    start = {} if case == SETTINGS else ids | steps
    for path, states in (AT_THE_LIMITS if case == SETTINGS else ON_A_HISTORY).items():
        for keys in states:
            state = start | {key: value.format(**ids) for key, value in keys.items()}
            for channel in visitor.new_channels(path, state):
                yield f"{channel} {urlencode(keys)}", partial(visitor.view, channel, state)
            for name in ("scenarios.csv", "scenarios-wide.csv") * (path == "scenarios"):
                yield f"{name} {urlencode(keys)}", partial(visitor.download, name, state)
    for name in downloads._downloads:
        yield name, partial(visitor.download, name, ids | steps)
    if case != SETTINGS:
        upload = partial(visitor.upload, "data", files["data"])
        yield "four uploads at once", partial(together, [upload] * 4)
        for channel in ("overview", "panels"):
            states = [start | {"data": upload_id} for upload_id in visitor.uploads[-4:]]
            views = [partial(visitor.view, channel, state) for state in states]
            yield f"{channel} of four files at once", partial(together, views)


def costs(case: str) -> Iterator[Cost]:
    settings = {"SRL_WORKERS": 1, "SRL_JOB_SECONDS": JOB_SECONDS}
    with tempfile.TemporaryDirectory() as folder, running_server(folder, **settings) as server:
        for work, request in requests(case, Visitor(server.url)):
            yield measured(server.family()[1], work, request)


def rows() -> Iterator[Row]:
    for case in (*SHAPES, SETTINGS):
        largest = max(costs(case), key=lambda cost: cost.megabytes)
        yield Row(f"{case}: {largest.work}", largest.megabytes, limit=MOST_MEGABYTES, unit="MB")


if __name__ == "__main__":
    for case in sys.argv[1:] or (*SHAPES, SETTINGS):
        for cost in costs(case):
            figures = f"{cost.megabytes:5.0f} MB {cost.seconds:5.1f} s"
            print(case, figures, cost.work, cost.outcome[:90], sep=" | ", flush=True)
