"""The tutorial, step by step. With RETAKE_PICTURES=1 this retakes the manual's pictures."""

import os
import re

from tests.servers import ROOT

DOCS = ROOT / "docs"
MARKDOWN = (DOCS / "tutorial.md").read_text("utf-8")
TUTORIAL = " ".join(MARKDOWN.split())


def picture(tab, name):
    if os.environ.get("RETAKE_PICTURES"):
        tab.page.mouse.move(700, 10)
        tab.page.evaluate("document.activeElement.blur()")
        tab.page.screenshot(path=DOCS / f"{name}.png")


def both_say(tab, selector, *phrases):
    shown = " ".join(tab.text(selector).split())
    for phrase in phrases:
        assert phrase in TUTORIAL
        assert phrase in shown


def go(tab, page):
    tab.page.get_by_role("link", name=page, exact=True).click()
    return tab.settle()


def test_the_pages_show_what_the_tutorial_says(visit):
    tab = visit(permissions=["clipboard-read", "clipboard-write"])
    picture(tab, "workbench")

    go(tab.upload(ROOT / re.search(r"`(engine/\S+)`", TUTORIAL)[1]), "Data")
    both_say(tab, "#overview", "531")
    picture(tab, "tutorial-data")

    why = go(tab, "Workbench").page.locator("#fit-verdict summary")
    both_say(tab, "#summary", "77.9 bp")
    why.click()
    both_say(tab, "#fit-verdict", "ran from 0.2% to 16")
    picture(tab, "tutorial-verdict")
    why.click()

    tab.type("from", "1967-01-01").type("to", "1976-12-31")
    both_say(tab, "#summary", "1.13 y")
    both_say(tab, "#curves-caption", "12.2 bp")
    both_say(tab, "#fit-verdict", "sound for prices", "doubtful for curves")
    both_say(tab, "#report", "0.6127", "0.445 to 0.771")

    tab.press("Pin").type("kappa", "2")
    picture(tab, "tutorial-pin")

    go(tab.press("Back to the fit"), "Price").tick("shifted")
    tab.choose("price.instrument", "Swaption").type("price.tenor", "5")
    python = {}
    exec(re.search(r"```python\n(.*?)```", MARKDOWN, re.DOTALL)[1], python)
    value, volatility = python["swaption"].value, python["swaption"].normal_volatility
    both_say(tab, "#price-answer", "1y into 5y", f"{value:,.2f}", f"{1e4 * volatility:.2f} bp")
    picture(tab, "tutorial-price")

    link = tab.press("Copy link").page.evaluate("navigator.clipboard.readText()")
    both_say(visit(link), "#price-answer", f"{value:,.2f}")
