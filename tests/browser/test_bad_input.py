"""Bad links, bad values and damaged files on the Workbench, and the way back from each."""

import pytest

from tests.browser.driver import numbers
from tests.rate_files import domestic_file, euro_file, mistyped_file


def test_bad_input_gets_a_sentence_and_loses_nothing(visit):
    tab = visit().upload(euro_file())
    link, before = tab.page.url, numbers(tab)[1:]
    assert "date" in tab.upload(("notes.txt", b"Dear colleague,\nno rates today.\n")).problems()
    assert "limit is 25 MB" in tab.upload(("huge.csv", b"0" * 25_200_000)).problems()
    assert "must be 0 or greater" in tab.type("sigma", "-1").problems()
    assert "not a date" in tab.type("from", "yesterday").problems()
    assert "Choose a longer window" in tab.type("from", "2012-06-28").problems()
    assert (tab.page.url, numbers(tab)[1:]) == (link, before)
    assert tab.press("Undo").box("from") == ""


def test_panels_without_common_dates(visit):
    tab = visit("?model=convergence").upload(domestic_file())
    assert "common" in tab.upload(euro_file(start="2015-01-05"), slot="euro").problems()
    assert "At the fit" in tab.text("#summary")


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("model=vasicec&kappa=0.7", "'vasicec'"),
        ("kappa=0.7&theta=abc&paths=1e9", "'abc'"),
        ("kappa=0.7&sigma=-1", "sigma = -1"),
        ("kappa=0.7&data=0123abc", "no data under the link's id"),
        ("kappa=0.7&method=%3Cb%3Ex&from=2011-13-45", "'<b>x'"),
    ],
)
def test_a_mangled_link_keeps_its_sound_parts(visit, query, cause):
    tab = visit(f"?{query}")
    assert cause in tab.problems()
    assert tab.box("kappa") == "0.7"
    assert len(tab.traces("paths-figure")) > 3


def test_a_file_that_cannot_be_fitted_is_named_above_the_old_fit(visit):
    tab = visit().upload(mistyped_file("1w", 100))
    above = tab.text(".content")
    assert "'mistyped.csv' cannot be fitted" in above
    assert "1W on 2012-06-29" in above
    tab.page.get_by_role("link", name="Data", exact=True).click()
    tab.page.get_by_text("How the file was read").wait_for()
    assert "spike" in tab.settle().text(".content")


def test_a_sentence_outlives_the_redrawing_of_its_control(visit):
    tab = visit().type("from", "yesterday")
    tab.page.evaluate("document.querySelector('[data-problem=from]').replaceChildren()")
    assert "not a date" in tab.settle().problems()


def test_damage_is_named_above_the_results_until_the_window_leaves_it_out(visit):
    tab = visit().upload(mistyped_file("6m", 10))
    assert "6M on 2012-06-29" in tab.text("#fit-notice")
    query = f"?data={tab.query['data']}"
    assert "looks damaged" in visit(f"price{query}").text("#price-warnings")
    assert "looks damaged" in visit(f"compare{query}&compare.models=vasicek").text(".content")
    assert tab.type("to", "2012-06-28").text("#fit-notice") == ""
