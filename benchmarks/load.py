"""The real server on loopback: its start, its first load, and a class of users for a minute."""

import json
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

import engine
from benchmarks.harness import Row
from tests.browser.driver import Tab
from tests.hosting.client import Client
from tests.rate_files import euro_file
from tests.servers import Server, launch_chromium, running_server

USERS, SECONDS = 100, 60
DRAG_SECONDS, DRAGS_AN_UPLOAD, MEAN_PAUSE_SECONDS = 2, 3, 2
# As assets/frames.js asks for them: the whole range, and then a refinement.
FRAMES_A_REQUEST = (9, 4)
MEGABYTE = 1e6


@dataclass
class User:
    """Uploads a file that no other user has, drags κ, and pauses."""

    number: int
    client: Client
    frames: list[float] = field(default_factory=list)
    drags: list[float] = field(default_factory=list)
    uploads: list[float] = field(default_factory=list)
    errors: int = 0
    strays: int = 0
    # The last state of each drag, with the digests of the panels that it brought.
    seen: list[tuple[dict[str, str], object]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.name, self.content = f"user-{self.number}.csv", euro_file(seed=self.number)[1]
        panel = engine.read_rates(self.content)
        self.own_rate = engine.calibrate(engine.Vasicek, panel, sigma_from="history").model.r0
        self.chance = random.Random(self.number)

    def work(self, until: float) -> None:
        while self._pause(until):
            try:
                upload_id = self._upload()
                for _ in range(DRAGS_AN_UPLOAD):
                    self._drag(upload_id)
                    if not self._pause(until):
                        return
            except (OSError, AssertionError, KeyError):
                self.errors += 1

    def _pause(self, until: float) -> bool:
        time.sleep(self.chance.uniform(0, 2 * MEAN_PAUSE_SECONDS))
        return time.monotonic() < until

    def _upload(self) -> str:
        start = time.perf_counter()
        upload_id = self.client.upload((self.name, self.content))["changes"]["data"]
        assert self.client.view("fit", {"data": upload_id})["ok"]
        self.uploads.append(time.perf_counter() - start)
        report = self.client.request(f"download/fit.json?data={upload_id}").json()
        rate = report["parameters"]["r0"]["estimate"]
        self.strays += report["about"]["data"] != self.name or abs(rate - self.own_rate) > 1e-9
        return upload_id

    def _drag(self, upload_id: str) -> None:
        """Each drag follows another slider's, so none of its frames are in the browser yet."""
        shown = {"data": upload_id, "lam": f"{self.chance.uniform(-0.5, 0):.3f}"}
        letting_go = time.monotonic() + DRAG_SECONDS
        for count in FRAMES_A_REQUEST:
            values = [self.chance.uniform(0.2, 3) for _ in range(count)]
            body = json.dumps({"state": shown, "key": "kappa", "values": values}).encode()
            start = time.perf_counter()
            frames = self.client.request("channel/panels/frames", body).json()["frames"]
            self.frames.append(time.perf_counter() - start)
            assert len(frames) == count
            if time.monotonic() > letting_go:
                break
        time.sleep(max(letting_go - time.monotonic(), 0))
        state = shown | {"kappa": f"{self.chance.uniform(0.2, 3):.3f}"}
        start = time.perf_counter()
        reply = self.client.view("panels", state, shown=shown)
        self.drags.append(time.perf_counter() - start)
        assert reply["ok"]
        self.seen.append((state, reply["digests"]))

    def check_alone(self) -> None:
        """What came during the crowd must be what the same states bring on a quiet server."""
        for state, digests in self.seen:
            reply = self.client.view("panels", state, shown={"data": state["data"]})
            self.strays += reply["digests"] != digests


def _memory(server: Server) -> float:
    """Of all its processes, with the pages that they share counted once."""
    total = 0
    for process in server.family():
        with suppress(psutil.NoSuchProcess):
            sizes = process.memory_full_info()
            total += getattr(sizes, "pss", sizes.uss)
    return total / MEGABYTE


def _first_load(server: Server) -> float:
    with sync_playwright() as playwright:
        page = Tab(launch_chromium(playwright), server.url).settle().page
        sizes = page.evaluate("performance.getEntries().map(entry => entry.transferSize ?? 0)")
    return sum(sizes) / MEGABYTE


def _crowd(server: Server) -> list[Row]:
    client = Client(server.url)
    users = [User(number, client) for number in range(USERS)]
    with ThreadPoolExecutor(USERS) as pool:
        working = [pool.submit(user.work, time.monotonic() + SECONDS) for user in users]
        time.sleep(SECONDS / 2)
        halfway = _memory(server)
        time.sleep(SECONDS / 2)
        at_end = _memory(server)
    for each, user in zip(working, users, strict=True):
        each.result()
        user.check_alone()
    drags = [seconds for user in users for seconds in user.drags]
    frames = [seconds for user in users for seconds in user.frames]
    uploads = [seconds for user in users for seconds in user.uploads]
    worker = max(process.memory_info().rss for process in server.family()) / MEGABYTE
    crowd = f"{USERS} users"
    return [
        Row(f"{crowd}: drags in {SECONDS} s", len(drags), unit=""),
        *(
            Row(f"{crowd}: {work}, p{level}", float(np.percentile(times, level)))
            for work, times in (
                ("a request for frames", frames),
                ("the exact panels", drags),
                ("an upload and its fit", uploads),
            )
            for level in (50, 95)
        ),
        Row(f"{crowd}: errors", sum(user.errors for user in users), limit=0, unit=""),
        Row(f"{crowd}: answers not their own", sum(u.strays for u in users), limit=0, unit=""),
        Row(f"{crowd}: the server's memory at the end", at_end, "halfway", halfway, 1.1, "MB"),
        Row("A web worker's resident memory, after that", worker, unit="MB"),
    ]


def rows() -> list[Row]:
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, running_server(folder, REDIS_URL="") as server:
        return [
            Row("From `python app.py` to the first page", time.perf_counter() - start),
            Row("The Workbench's first load, compressed", _first_load(server), unit="MB"),
            *_crowd(server),
        ]
