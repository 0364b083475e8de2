"""On a phone the answer and a chart come first, and the controls are one tap away."""

import pytest
from playwright.sync_api import expect

from components.pages.registry import PAGES

PHONE = {"width": 390, "height": 844, "has_touch": True, "is_mobile": True}
QUICK = {"compare": "?compare.models=vasicek", "study": "?study.runs=4"}
ADDRESSES = [
    *(page.path + QUICK.get(page.path, "") for page in PAGES),
    "compare?compare.part=stability",
    "compare?compare.part=forecasts&compare.models=vasicek&compare.methods=curve-first",
    "study?study.part=estimators&study.samples=4&study.years=2",
    "study?study.part=euler",
]
# The height of the first such element that is on the screen with nothing drawn over it.
IN_SIGHT = """(selector) => {
    const top = (part) => part.getBoundingClientRect().top;
    const [first] = [...document.querySelectorAll(selector)]
        .filter((part) => part.checkVisibility()).sort((a, b) => top(a) - top(b));
    const box = first.getBoundingClientRect();
    let pixels = 0;
    for (let y = box.top + 0.5; y < box.bottom; y++) {
        pixels += first.contains(document.elementFromPoint(box.left + box.width / 2, y));
    }
    return [pixels, box.height];
}"""
CHART = ".content .js-plotly-plot"
ANSWER = ".content :is(.finding, .lead, .statistic)"


def in_sight(tab, selector):
    return tab.page.evaluate(IN_SIGHT, selector)


@pytest.mark.parametrize("address", ADDRESSES)
def test_the_first_screen_has_the_answer_and_a_chart(visit, address):
    tab = visit(address, **PHONE)
    assert tab.page.locator("header").bounding_box()["height"] <= 76
    seen, height = in_sight(tab, ANSWER)
    assert seen >= height - 1
    assert in_sight(tab, CHART)[0] >= 200
    tab.page.locator("#sheet-handle").tap()
    expect(tab.page.locator(".sidebar .field").first).to_be_attached()
    assert tab.page.locator(".sidebar .field:visible").count() > 0
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_chart_stays_in_sight_under_a_slider(visit):
    tab = visit("", **PHONE)
    before = tab.traces("paths-figure")
    assert "kappa" in tab.drag("kappa", 60).query
    assert tab.traces("paths-figure") != before
    assert tab.page.evaluate("scrollY") == 0
    assert in_sight(tab, CHART)[0] >= 200


def test_the_sheet_opens_closes_and_never_hides_a_problem(visit):
    tab = visit("study?study.runs=4", **PHONE)
    handle = tab.page.get_by_role("button", name="Settings of the study")
    expect(tab.field("study.seed")).to_be_hidden()
    handle.tap()
    tab.type("study.seed", "soon")
    handle.tap()
    expect(tab.field("study.seed").locator(".problem")).to_be_in_viewport()
    handle.tap()
    tab.type("study.seed", "2").page.keyboard.press("Escape")
    expect(tab.field("study.seed")).to_be_hidden()
    expect(handle).to_be_focused()

    tab.page.evaluate("scrollTo(0, document.body.scrollHeight)")
    seen, height = in_sight(tab, "#study-bills-results > :last-child")
    assert seen >= height - 1


def test_a_swipe_over_a_chart_scrolls_the_page_and_a_tap_reads_it(visit):
    tab = visit("", **PHONE)
    area = tab.page.locator("#paths-figure .nsewdrag")
    box = area.bounding_box()
    x, y = box["x"] + 0.9 * box["width"], box["y"] + box["height"] / 2
    tab.page.touchscreen.tap(x, y)
    expect(tab.page.locator("#paths-figure .hoverlayer text").first).to_be_attached()
    assert tab.page.locator(".modebar-btn:visible").count() == 0

    screen = tab.context.new_cdp_session(tab.page)
    for kind, rise in (("touchStart", 0), *(("touchMove", 30 * step) for step in range(1, 6))):
        point = {"x": x, "y": y - rise}
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.page.wait_for_function("() => scrollY > 50")
