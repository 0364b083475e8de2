"""A new visit starts with the recommended fit, and a released link shows what it showed."""

import pytest

import engine
from components.pages.registry import PAGES
from components.state.start import KEPT, START
from tests.browser.driver import numbers
from tests.rate_files import euro_file


def par_file():
    return "Daily Treasury Par Yield Curve Rates.csv", euro_file()[1]


@pytest.mark.parametrize("path", [page.path for page in PAGES])
def test_an_address_without_a_query_writes_the_starting_state(visit, path):
    tab = visit(path, wait=False)
    tab.page.wait_for_url("**method=recommended**")
    assert tab.query == START


def test_a_new_visit_keeps_its_method_and_convention_through_every_change(visit):
    tab = visit().choose("method", "Likelihood first").upload(par_file())
    assert KEPT.items() <= tab.query.items()
    assert "Converted to zero yields from par" in tab.field("data.convention").inner_text()

    tab.type("to", "2012-05-31").choose("data.convention", "continuous zero yields")
    assert "Used as they stand" in tab.field("data.convention").inner_text()
    assert tab.query["to"] == "2012-05-31"
    tab.choose("method", "Moments").choose("model", "CIR")
    assert tab.query["method"] == "recommended"
    tab.upload(("rates.csv", euro_file()[1]))
    assert KEPT.items() <= tab.query.items()
    assert "Assumed to be" in tab.field("data.convention").inner_text()


def test_a_released_link_never_becomes_a_new_visit(visit):
    tab = visit("?kappa=0.7").press("Back to the fit")
    fit = engine.calibrate(engine.Vasicek, engine.load_example(), sigma_from="history")
    assert float(tab.box("kappa")) == pytest.approx(fit.model.kappa, rel=1e-3)
    assert numbers(visit(tab.page.url)) == numbers(tab)
    assert not set(START) & set(tab.upload(par_file()).query)
    assert "Used as they stand" in tab.field("data.convention").inner_text()


def test_the_verdict_opens_to_its_reasons_and_stays_the_fits(visit):
    tab = visit("?hold.kappa=50")
    assert "unusable for prices" in tab.text("#fit-verdict")
    tab.page.click("#fit-verdict summary")
    assert "options are nearly worthless" in tab.text("#fit-verdict")
    tab.page.keyboard.press("Escape")
    assert "worthless" not in tab.text("#fit-verdict")
    assert "not the sliders" not in tab.text("#fit-verdict")
    height = tab.page.locator(".overview").bounding_box()["height"]
    assert "not the sliders" in tab.drag("theta", 20).text("#fit-verdict")
    assert tab.page.locator(".overview").bounding_box()["height"] == pytest.approx(height, abs=1)
