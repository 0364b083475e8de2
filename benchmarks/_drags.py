"""A two-second drag of the first slider, in turns with the last release, which git supplies."""

import asyncio
import itertools
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import psutil

from benchmarks.harness import Row
from tests.browser.driver import Tab
from tests.servers import ROOT, Server, running_server

RELEASE = "d6a797c"
TURNS, SECONDS, PIXELS = 5, 2, 160
# From the pointer's arrival on the thumb to the press.
AIMING_MS = 400
DELAY_MS = 200
MOUSE_HERTZ = 125

DELAY_REQUESTS = """(ms) => {
    const send = window.fetch;
    window.fetch = (...request) =>
        new Promise((go) => setTimeout(go, ms)).then(() => send(...request));
}"""
# A repaint is a frame in which the panel of paths moved. Lines that wait do not count.
RECORD = """() => {
    window.drag = { frames: [], repaints: [] };
    let [moved, last] = [false, []];
    const plot = document.getElementById("paths-figure").closest(".plot");
    new MutationObserver(() => (moved ||= !plot.dataset.layer))
        .observe(plot.querySelector(".cartesianlayer"), { subtree: true, attributeFilter: ["d"] });
    const cover = lab.layer?.cover;
    if (cover) lab.layer.cover = (id, lines, how) => {
        cover(id, lines, how);
        if (id !== "paths-figure") return;
        const heights = lines.map(({ waits, y }) => (waits ? NaN : y[9]));
        moved ||= heights.some((height, i) => Math.abs(height - last[i]) > 0);
        last = heights;
    };
    (function count() {
        drag.frames.push(performance.now());
        if (moved) drag.repaints.push(performance.now());
        moved = false;
        requestAnimationFrame(count);
    })();
    addEventListener("pointerdown", () => (drag.began = performance.now()), true);
    addEventListener("pointerup", () => (drag.ended = performance.now()), true);
}"""
THUMB_CENTRE = """(slider) => {
    const { x, y, width, height } = slider.getBoundingClientRect();
    const share = slider.max ? (slider.value - slider.min) / (slider.max - slider.min) : 0;
    return [x + 7 + share * (width - 14), y + height / 2];
}"""


class Drag(NamedTuple):
    repaints: float
    frames: float
    longest_wait: float
    until_exact: float
    server_seconds: float


def _processor_seconds(server: Server) -> float:
    total = 0.0
    for process in server.family():
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:2])
    return total


async def _sweep(mouse, x: float, y: float, way: float, patient: bool) -> None:
    """A real mouse reports at its own rate. A `patient` one waits until each move is handled."""
    start = time.perf_counter()
    async with asyncio.TaskGroup() as moves:
        while (elapsed := time.perf_counter() - start) < SECONDS:
            move = moves.create_task(mouse.move(x + way * elapsed / SECONDS, y, steps=1))
            await (move if patient else asyncio.sleep(1 / MOUSE_HERTZ))


def _drag(browser, server: Server, model, delay_ms: int = 0, patient: bool = False) -> Drag:
    """On a fresh page, so that the drag pays for all of its frames."""
    tab = Tab(browser, f"{server.url}?model={model.key}").settle()
    page, slider = tab.page, tab.page.locator("#sliders [role=slider]").first
    slider.scroll_into_view_if_needed()
    if delay_ms:
        page.evaluate(DELAY_REQUESTS, delay_ms)
    page.evaluate(RECORD)
    x, y = slider.evaluate(THUMB_CENTRE)
    way = PIXELS if x < PIXELS else -PIXELS
    spent = _processor_seconds(server)
    page.mouse.move(x, y)
    page.wait_for_timeout(AIMING_MS)
    page.mouse.down()
    # Playwright's synchronous interface cannot send a move without waiting for it.
    page._sync(_sweep(page._impl_obj.mouse, x, y, way, patient))
    page.mouse.up()
    seen = tab.settle().page.evaluate("drag")
    spent = _processor_seconds(server) - spent
    assert not tab.faults, tab.faults
    tab.context.close()
    began, ended = seen["began"], seen["ended"]
    repaints, frames = ([t for t in seen[k] if began < t < ended] for k in ("repaints", "frames"))
    longest = max(b - a for a, b in itertools.pairwise([began, *repaints, ended]))
    until_exact = max(seen["repaints"][-1] - ended, 0)
    return Drag(len(repaints), len(frames), longest / 1000, until_exact / 1000, spent)


@contextmanager
def _released_server() -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as data:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=source, check=True)
        with running_server(data, cwd=source) as server:
            yield server


def drag_rows(browser, server: Server, models) -> Iterator[Row]:
    with _released_server() as release:
        for model in models:
            ways = {}, {"delay_ms": DELAY_MS}, {"patient": True}
            kinds = list(itertools.product(ways, (server, release)))
            for each in (server, release):  # to warm up
                _drag(browser, each, model)
            turns = [[_drag(browser, at, model, **way) for way, at in kinds] for _ in range(TURNS)]
            medians = (
                Drag(*map(statistics.median, zip(*drags, strict=True)))
                for drags in zip(*turns, strict=True)
            )
            yield from _rows(model.title, *medians)


def _rows(name: str, *drags: Drag) -> list[Row]:
    ours, old, delayed, old_delayed, patient, old_patient = drags

    def repaints(work: str, drag: Drag, against: str, peer: float, least: float | None) -> Row:
        return Row(f"{name}: {work}", drag.repaints, against, peer, unit="", least=least)

    slow = f"with {DELAY_MS} ms added"
    return [
        repaints("repaints in a two-second drag", ours, "the release", old.repaints, 3),
        repaints("the same", ours, "frames shown", ours.frames, None),
        repaints(f"repaints {slow}", delayed, "the release without", old.repaints, 3),
        repaints("the same", delayed, "the release with", old_delayed.repaints, None),
        repaints(
            "repaints under a patient mouse", patient, "the release", old_patient.repaints, None
        ),
        Row(f"{name}: longest wait for one", ours.longest_wait, "the release", old.longest_wait),
        Row(f"{name}: exact after letting go", ours.until_exact, "the release", old.until_exact),
        Row(
            f"{name}: the server's time", ours.server_seconds, "the release", old.server_seconds, 1
        ),
    ]
