import pytest
from axe_playwright_python.sync_playwright import Axe

PHONE = {"width": 390, "height": 844}
# Each address, with the key that switches its views and the other views' names.
PARTS = {
    "": ("report", ["Residual tests", "Python"]),
    "data": ("", []),
    "compare?compare.models=vasicek": ("compare.part", ["Stability", "Out of sample"]),
    "market": ("", []),
    "price": ("", []),
    "scenarios": ("", []),
    "study?study.runs=4&study.samples=4": ("study.part", ["Estimators", "Euler"]),
}
# A table of rates alone is meant to scroll.
CLIPPED_TABLES = """[...document.querySelectorAll(".card:not(.unbroken) .table")]
    .filter((table) => table.scrollWidth > table.clientWidth).map((table) => table.ariaLabel)"""


def serious_faults(tab):
    found = Axe().run(tab.page).response["violations"]
    return [
        (fault["id"], node["html"])
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]


def check_wide_and_on_a_phone(tab):
    """The theme changes between the two, so each view is seen in light and in dark."""
    wide = tab.page.viewport_size
    assert tab.problems() == ""
    assert serious_faults(tab) == []
    tab.page.set_viewport_size(PHONE)
    tab.press("Light / dark")
    assert serious_faults(tab) == []
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert tab.page.evaluate(CLIPPED_TABLES) == []
    tab.page.set_viewport_size(wide)


@pytest.mark.parametrize("address", PARTS)
def test_a_page_has_no_serious_fault_and_fits_a_phone(visit, address):
    tab = visit(address)
    tab.page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    check_wide_and_on_a_phone(tab)
    key, parts = PARTS[address]
    for part in parts:
        tab.tick(key, part)
        check_wide_and_on_a_phone(tab)


def test_each_kind_of_control_works_by_keyboard(visit):
    tab = visit()
    keyboard = tab.page.keyboard

    def tab_to(selector, key="Tab"):
        for _ in range(60):
            keyboard.press(key)
            if tab.page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"{key} never reaches {selector}")

    with tab.page.expect_file_chooser():
        tab_to(".drop")
        keyboard.press("Enter")

    tab_to("[data-key=model] button")
    assert tab.page.get_by_role("button", name="Model Vasicek").count() == 1
    keyboard.press("Enter")
    tab.page.locator(".dash-dropdown-content input:focus").wait_for()
    assert serious_faults(tab) == []
    keyboard.press("ArrowDown")
    keyboard.press("Enter")
    assert tab.settle().query["model"] == "cir"
    assert tab.page.locator("[data-key=model] button:focus").count() == 1

    tab_to("[data-key=kappa] [role=slider]")
    keyboard.press("ArrowRight")
    assert "kappa" in tab.settle().query

    tab_to("[data-key=shifted] input")
    keyboard.press("Space")
    assert tab.settle().query["shifted"] == "1"

    tab_to("[data-key=report] input")
    keyboard.press("ArrowLeft")
    assert tab.settle().query["report"] == "python"
    tab_to("[data-key=shifted] input", "Shift+Tab")
