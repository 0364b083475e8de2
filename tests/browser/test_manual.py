"""Help opens the page's part of the manual, and a term explains itself where it stands."""

from playwright.sync_api import expect

from tests.browser.test_accessibility import serious_faults
from tests.browser.test_phone import PHONE

COMPARE = "compare?compare.models=vasicek"


def test_help_opens_the_pages_chapter_in_the_same_theme(visit):
    tab = visit("study?study.part=euler").press("Light / dark")
    with tab.page.expect_popup() as opened:
        tab.page.get_by_role("link", name="Help").click()
    tab.page = manual = opened.value
    expect(manual.locator("h1")).to_have_text("Studies on simulated data")
    expect(manual.locator("html")).to_have_attribute("data-theme", "dark")
    assert serious_faults(tab) == []
    manual.set_viewport_size({"width": 390, "height": 844})
    manual.get_by_role("link", name="Contents").click()
    manual.get_by_role("link", name="The models", exact=True).click()
    expect(manual.locator("h1")).to_have_text("The models")
    assert manual.evaluate("document.documentElement.scrollWidth") <= 390


def test_compare_answers_in_one_sentence_whose_terms_open_by_tap_and_key(visit):
    tab = visit(COMPARE, **PHONE)
    answer, more = tab.text("#verdict").strip().split("\n\n")
    assert "fits the curves best" in answer
    assert ". " not in answer
    assert more == "More findings"

    meaning, terms = tab.page.get_by_role("tooltip"), tab.page.locator("#verdict .finding .term")
    terms.filter(has_text="Curves first").tap()
    expect(meaning).to_contain_text("least squares fits the yield curves")
    expect(meaning).to_be_in_viewport(ratio=1)
    tab.page.keyboard.press("Tab")
    expect(meaning).to_contain_text("A basis point")
    tab.page.keyboard.press("Escape")
    expect(meaning).to_be_hidden()


def test_the_workbenchs_figures_explain_themselves_after_a_drag(visit):
    tab = visit().drag("kappa", 20)
    tab.page.locator("#summary .term", has_text="Half-life").focus()
    expect(tab.page.get_by_role("tooltip")).to_contain_text("halves")
