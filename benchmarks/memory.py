"""A web process's peak memory in every view and download, on the largest files that it takes.

`python -m benchmarks.memory [file ...]` prints each request, with the processor time that it took.
"""

import io
import sys
import tempfile
import threading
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
from tests.hosting.client import Client
from tests.servers import running_server

MEGABYTE, MOST_MEGABYTES = 1e6, 600
JOB_SECONDS = 90
SHAPES = {"long": (499_000, 1), "long-8": (499_000, 8), "dated": (200_000, 19), "wide": (7900, 500)}
# Each page's states: its default, and those that bring other views.
STATES = {
    "data": [{}, {"inspect.series": "residuals"}],
    "": [
        {},
        {"method": "recommended"},
        {"report": "tests", "curves": "premium", "orders": "1"},
        {"bias": "1", "shifted": "1"},
        {"method": "ols"},
        {"method": "hjm-exponential"},
        {"model": "cir"},
        {"model": "convergence", "euro": "{id}"},
        {"paths": "20000", "steps": "125", "euler_steps": "100", "density": "euler"},
    ],
    "compare": [{}, {"compare.part": "stability"}, {"compare.part": "forecasts"}],
    "market": [{}, {"curve_fit": "1", "curve_kind": "smith-wilson"}, {"curve": "{id}"}],
    "price": [{}, {"shifted": "1", "price.instrument": "swaption", "price.check": "1"}],
    "scenarios": [{"price.scenarios.paths": "20000", "price.scenarios.steps": "120"}],
    "study": [{"study.part": "estimators", "study.samples": "20"}],
}


@dataclass(frozen=True)
class Cost:
    work: str
    megabytes: float
    seconds: float  # of the web process's processor time
    outcome: str


def largest_file(dates: int, tenors: int) -> bytes:
    """Simulated rates in percent, with dates if that many fit in the reader's calendar."""
    chance = np.random.default_rng(1)
    level = lfilter([0.03], [1, -0.999], chance.standard_normal(dates))[:, None]
    years = np.arange(1, tenors + 1) / 12
    rates = 4 + level * np.exp(-years / 9) + years / 30 + chance.normal(0, 0.01, (dates, tenors))
    table = pd.DataFrame(rates.round(3), columns=[f"{month + 1}M" for month in range(tenors)])
    if dated := dates <= 200_000:
        table.index = np.datetime_as_string(np.datetime64("2024-12-31") - np.arange(dates)[::-1])
    content = io.BytesIO()
    table.to_csv(content, index=dated, index_label="date")
    return content.getvalue()


def measured(process: psutil.Process, work: str, request: Callable[[], str]) -> Cost:
    peak, done = process.memory_info().rss, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.004):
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


def channels_of(layout: object) -> list[str]:
    ids = (getattr(part, "id", None) for part in layout._traverse())
    return [each["channel"] for each in ids if isinstance(each, dict) and "channel" in each]


def costs(shape: str, paths: tuple[str, ...] = tuple(STATES)) -> Iterator[Cost]:
    content, failed = largest_file(*SHAPES[shape]), []

    def view(channel: str, state: dict[str, str]) -> str:
        while (order := (reply := client.view(channel, state))["pending"]) and order not in failed:
            if client.run(order)["failure"]:
                failed.append(order)
        return "its job did not finish" if order else reply.get("problem", {}).get("text", "")

    def download(name: str) -> str:
        answer = client.request(f"download/{name}?{urlencode({'data': uploads[0]})}")
        return "" if answer.status == 200 else answer.text

    def upload(_: object = None) -> str:
        answer = client.upload((f"{shape}.csv", content))
        uploads.extend([answer["receipt"]["id"]] if "receipt" in answer else [])
        return answer.get("problem", "")

    def together(request: Callable[..., str], *arguments: list[object]) -> str:
        with ThreadPoolExecutor(8) as pool:
            return " ".join(set(pool.map(request, *arguments)))

    settings = {"SRL_WORKERS": 1, "SRL_JOB_SECONDS": JOB_SECONDS}
    with tempfile.TemporaryDirectory() as folder, running_server(folder, **settings) as server:
        client, uploads, measure = Client(server.url), [], partial(measured, server.family()[1])
        yield measure(f"upload of {len(content) / MEGABYTE:.1f} MB", upload)
        for page in (page for path in paths for page in PAGES if page.path == path):
            for keys in STATES[page.path]:
                state = {"data": uploads[0]} | {k: v.format(id=uploads[0]) for k, v in keys.items()}
                for channel in channels_of(page.layout({})):
                    yield measure(f"{channel} {urlencode(keys)}", partial(view, channel, state))
        for name in downloads._downloads:
            yield measure(name, partial(download, name))
        yield measure("four uploads at once", partial(together, upload, range(4)))
        states = [{"data": each} for each in uploads[-4:]]
        for channel in ("overview", "panels"):
            four = partial(together, partial(view, channel), states)
            yield measure(f"{channel} of four files at once", four)


def rows() -> Iterator[Row]:
    for shape, (dates, tenors) in SHAPES.items():
        found, size = list(costs(shape)), f"{dates:,} × {tenors}"
        largest = max(found, key=lambda cost: cost.megabytes)
        slowest = max(found, key=lambda cost: cost.seconds)
        yield Row(f"{size}: {largest.work}", largest.megabytes, limit=MOST_MEGABYTES, unit="MB")
        yield Row(f"{size}: {slowest.work}", slowest.seconds)


if __name__ == "__main__":
    for shape in sys.argv[1:] or SHAPES:
        for cost in costs(shape):
            figures = f"{cost.megabytes:5.0f} MB {cost.seconds:5.1f} s"
            print(shape, figures, cost.work, cost.outcome[:90], sep=" | ", flush=True)
