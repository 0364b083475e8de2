"""A slider's cost on the server and in the browser, beside plotly.express."""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator

from playwright.sync_api import sync_playwright

from benchmarks._drags import drag_rows
from benchmarks.harness import Row
from tests.browser.driver import Tab
from tests.servers import launch_chromium, running_server

PRESSES = 15
# Resolves with the milliseconds from a key press to the end of the frame in which the last of the
# four panels moved: first by any means, and then in Plotly's exact lines. `lines()` lets us check
# that nothing was drawn after that.
KEY_TO_PAINT = """() => {
    const plots = [...document.querySelectorAll(".panel .plot")];
    window.lines = () => plots.flatMap((plot) => [...plot.querySelectorAll(".trace path")])
        .map((path) => path.getAttribute("d") + path.getAttribute("transform")).join();
    let start;
    addEventListener("keydown", (key) => (start = key.timeStamp), { once: true, capture: true });
    const when = (attributeFilter, isDone) => Promise.all(plots.map((plot) => new Promise((done) =>
        new MutationObserver((_, observer) => isDone(plot) && done(observer.disconnect()))
            .observe(plot, { subtree: true, attributeFilter })))).then(() => new Promise((done) =>
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)))));
    const moved = ["d", "transform", "data-layer"];
    window.painted = Promise.all([when(moved, () => true), when(moved, (p) => !p.dataset.layer)])
        .then((times) => [...times, lines()]);
}"""


def callback_time(model_class) -> float:
    """The median of a whole request, JSON included, with a new value of σ each time."""
    from app import app
    from components.state.fitting import calibrated

    state = {"model": model_class.key}
    fitted = calibrated.run(state, lambda *_: None)[0].model
    client = app.server.test_client()
    client.get("/")
    name = next(p.name for p in fitted.parameters() if p.role == "volatility")
    times = []
    for step in range(1, 26):
        moved = state | {name: repr(getattr(fitted, name) * (1 + step / 1000))}
        start = time.perf_counter()
        answer = client.post("/channel/panels", json={"state": moved})
        times.append(time.perf_counter() - start)
        assert b'"ok":true' in answer.data, answer.data[:300]
    return statistics.median(times)


def key_to_paint(tab: Tab) -> tuple[float, float]:
    tab.page.evaluate(KEY_TO_PAINT)
    tab.page.keyboard.press("ArrowRight")
    first, exact, lines = tab.page.evaluate("painted")
    assert lines == tab.settle().page.evaluate("lines()"), "the clock stopped too early"
    return first / 1000, exact / 1000


def key_rows(browser, server) -> list[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server(folder, (sys.executable, "-m", "benchmarks._express")) as peer,
    ):
        tabs = [Tab(browser, each.url).settle() for each in (server, peer)]
        # The peer draws each move with plotly.express, so it gets no frames.
        tabs[1].page.route("**/frames", lambda route: route.fulfill(json={"frames": []}))
        for tab in tabs:
            tab.field("kappa").get_by_role("slider").press("ArrowRight")
            tab.settle().page.wait_for_function("() => !lab.awaitsFrames()")
        # In turns, so that a change in the machine's speed meets both.
        turns = [[*key_to_paint(tabs[0]), key_to_paint(tabs[1])[1]] for _ in range(PRESSES)]
        for tab in tabs:
            tab.context.close()
    first, exact, express = map(statistics.median, zip(*turns, strict=True))
    return [
        Row("a key press to paint, four panels", first, "plotly.express", express, 1 / 4),
        Row("the same, until they are exact", exact, "plotly.express", express),
    ]


def rows() -> Iterator[Row]:
    from benchmarks._express import use_express
    from engine.models.registry import MODELS

    with tempfile.TemporaryDirectory() as folder:
        os.environ["SRL_DATA_DIR"] = folder
        times = {model: callback_time(model) for model in MODELS.values()}
        vasicek = MODELS["vasicek"]
        ours = times.pop(vasicek)
        use_express()
        yield Row("the exact panels", ours, "plotly.express", callback_time(vasicek), 0.1)
        for model, seconds in times.items():
            yield Row(f"the same for {model.title}", seconds, "Vasicek's", ours, 4)
        with sync_playwright() as playwright, running_server(folder) as server:
            browser = launch_chromium(playwright)
            yield from key_rows(browser, server)
            yield from drag_rows(browser, server, [vasicek, max(times, key=times.get)])
            browser.close()
