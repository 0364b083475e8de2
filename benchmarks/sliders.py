"""A slider's cost on the server and in the browser, beside plotly.express."""

import itertools
import os
import statistics
import sys
import tempfile
import time

from playwright.sync_api import sync_playwright

from benchmarks.harness import Row
from tests.browser.driver import Tab
from tests.servers import launch_chromium, running_server

PRESSES = 31
# Resolves with the milliseconds from a key press to the end of the frame in which the lines of
# the last of the four panels moved. `lines()` lets us check that nothing was drawn after that.
KEY_TO_PAINT = """() => {
    const graphs = [...document.querySelectorAll(".panel .cartesianlayer")];
    window.lines = () => graphs.flatMap((graph) => [...graph.querySelectorAll(".trace path")])
        .map((path) => path.getAttribute("d") + path.getAttribute("transform")).join();
    const moved = graphs.map((graph) => new Promise((done) => {
        new MutationObserver((_, observer) => done(observer.disconnect()))
            .observe(graph, { subtree: true, attributeFilter: ["d", "transform"] });
    }));
    let start;
    addEventListener("keydown", (key) => (start = key.timeStamp), { once: true, capture: true });
    window.painted = Promise.all(moved).then(() => new Promise((done) =>
        requestAnimationFrame(() => setTimeout(() => done([performance.now() - start, lines()])))));
}"""
RECORD_REPAINTS = """() => {
    window.repaints = [];
    new MutationObserver(() => repaints.push(performance.now())).observe(
        document.querySelector("#paths-figure .cartesianlayer"),
        { subtree: true, attributeFilter: ["d"] });
    addEventListener("pointerdown", () => (window.began = performance.now()), true);
    addEventListener("pointerup", () => (window.ended = performance.now()), true);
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
    output = next(key for key in app.callback_map if '"reply":"panels"' in key)
    outputs = [{"id": {"reply": "panels"}, "property": "data"}]
    times = []
    for step in range(1, 26):
        moved = state | {name: repr(getattr(fitted, name) * (1 + step / 1000))}
        request = {"id": {"request": "panels"}, "property": "data", "value": {"state": moved}}
        start = time.perf_counter()
        answer = client.post(
            "/_dash-update-component",
            json={"output": output, "outputs": outputs, "inputs": [request]},
        )
        times.append(time.perf_counter() - start)
        assert b'"ok":true' in answer.data, answer.data[:300]
    return statistics.median(times)


def key_to_paint(tab: Tab) -> float:
    tab.page.evaluate(KEY_TO_PAINT)
    tab.field("kappa").get_by_role("slider").press("ArrowRight")
    milliseconds, lines = tab.page.evaluate("painted")
    assert lines == tab.settle().page.evaluate("lines()"), "the clock stopped too early"
    tab.page.wait_for_timeout(300)  # for the number box, so that it does not slow the other tab
    return milliseconds / 1000


def drag_rows(tab: Tab) -> list[Row]:
    tab.page.evaluate(RECORD_REPAINTS)
    thumb = tab.field("kappa").get_by_role("slider")
    thumb.hover()
    place = thumb.bounding_box()
    tab.page.mouse.down()
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < 2:
        tab.page.mouse.move(place["x"] + 7 + 80 * elapsed, place["y"] + 7)
    tab.page.mouse.up()
    repaints, began, ended = tab.settle().page.evaluate("[repaints, began, ended]")
    during = [began, *(t for t in repaints if t < ended), ended]
    longest = max(later - earlier for earlier, later in itertools.pairwise(during))
    return [
        Row("repaints during a two-second drag", len(during) - 2, unit=""),
        Row("longest wait for a repaint in that drag", longest / 1000, limit=0.5),
        Row("last repaint after letting go", max(repaints[-1] - ended, 0) / 1000),
    ]


def browser_rows() -> list[Row]:
    with (
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as folder,
        running_server(folder) as server,
        running_server(folder, (sys.executable, "-m", "benchmarks._express")) as peer,
    ):
        browser = launch_chromium(playwright)
        tabs = [Tab(browser, each.url).settle() for each in (server, peer)]
        # In turns, so that a change in the machine's speed meets both.
        turns = [[key_to_paint(tab) for tab in tabs] for _ in range(PRESSES)]
        ours, express = map(statistics.median, zip(*turns, strict=True))
        dragging = drag_rows(tabs[0])
        browser.close()
    return [Row("slider to paint, four panels", ours, "plotly.express", express, 1 / 4), *dragging]


def callback_rows() -> list[Row]:
    from benchmarks._express import use_express
    from engine.models.registry import MODELS

    times = {model.title: callback_time(model) for model in MODELS.values()}
    vasicek = times.pop("Vasicek")
    use_express()
    return [
        Row(
            "a slider's callback", vasicek, "plotly.express", callback_time(MODELS["vasicek"]), 0.1
        ),
        *(Row(f"the same for {name}", t, "Vasicek's", vasicek, 4) for name, t in times.items()),
    ]


def rows() -> list[Row]:
    with tempfile.TemporaryDirectory() as os.environ["SRL_DATA_DIR"]:
        return [*callback_rows(), *browser_rows()]
