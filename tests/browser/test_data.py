"""The Data page: settle a refused file, join several, overrule a guess, download."""

import numpy as np
import pytest

import engine
from tests.rate_files import bank_file, domestic_file, euro_file, undated_file, workbook_file
from tests.shared_files import publisher_file

LOST = "lost: 2362 is 2.362"


def on_to_the_workbench(tab):
    tab.page.get_by_role("link", name="Calibrate on the Workbench").click()
    tab.page.wait_for_selector("#summary")
    assert "At the fit" in tab.settle().text("#summary")


def series(tab):
    tab.page.wait_for_selector("#history-figure .legend")
    return [trace["name"] for trace in tab.traces("history-figure")]


def column(tab, name):
    return tab.page.locator(".columns > div").filter(has=tab.page.get_by_text(name, exact=True))


def test_a_refused_file_is_settled_by_its_control_and_reopened_by_its_link(visit):
    tab = visit().upload(bank_file())
    tab.page.get_by_role("link", name="Open it on the Data page").click()
    assert "many rows a date" in tab.text(".refusal")
    assert "North, Ltd" in tab.settle().text(".cells")
    assert not tab.page.locator("#findings").is_visible()

    tab.choose("data.where:0", "North, Ltd")
    tab.unfold("Columns and their tenors")
    column(tab, "2m").get_by_role("checkbox").click()
    column(tab, "6m").get_by_role("checkbox").click()
    tab.settle().page.get_by_label("Tenor of 9m").fill("10M")
    tab.page.keyboard.press("Enter")
    assert series(tab.settle()) == ["1W", "1M", "3M", "10M", "12M"]
    assert tab.query["data.columns"] == "1w,1m,3m,9m=10M,12m"

    other = visit(tab.page.url)
    assert series(other) == series(tab)
    for part in ("#reversion table", "#details table"):
        assert other.text(part) == tab.text(part)
    assert other.traces("history-figure") == tab.traces("history-figure")
    on_to_the_workbench(other)
    assert "where={'bank': 'North, Ltd'}" in other.tick("report", "Python").text("#report")

    tab.press("Back to the guesses")
    assert "many rows a date" in tab.text(".refusal")
    assert not tab.page.locator("#findings").is_visible()


@pytest.mark.parametrize(
    ("name", "key", "answer"),
    [
        ("cibor_daily_by_bank_2005_2011.csv", "data.where:0", "fixing"),
        ("euribor_emmi_hist_2004.xls", "data.decimal", LOST),
    ],
)
def test_a_publishers_refused_file_needs_clicks_alone(visit, name, key, answer):
    tab = visit("data").upload(publisher_file(f"files/{name}"))
    assert tab.page.locator(f'.refusal [data-key="{key}"]').is_visible()
    assert not tab.page.locator("#findings").is_visible()
    on_to_the_workbench(tab.choose(key, answer))


def test_several_files_and_sheets_are_joined_and_downloaded(visit):
    years = [(f"{year}.csv", euro_file(f"{year}-01-02")[1]) for year in (2012, 2013)]
    tab = visit("data").upload(*years, slot="euro")
    assert tab.query["slot"] == "euro"
    assert "2 files were joined" in tab.text("#reading")
    assert "Breaks in the dates: 1" in tab.text("#overview")
    assert "02/01/2013" in tab.choose("inspect.file", "2013.csv").text(".cells")
    tab.choose("euro.convention", "simple, ACT/360").type("from", "2012-03-01")
    panel = engine.read_rates([content for _, content in years], convention="simple-act360")
    clean = engine.read_rates(tab.download("Download CSV").encode())
    np.testing.assert_allclose(clean.rates, panel.between("2012-03-01").rates, rtol=1e-13)

    tab.upload(workbook_file()).choose("data.sheet", "all sheets, joined")
    assert "260" in tab.text("#overview .summary")
    tab.upload(("template.csv", tab.download("Download the template").encode()))
    assert len(series(tab)) == 9


def test_an_undated_series_and_headers_with_tags(visit):
    tab = visit("data").upload(("tags.csv", domestic_file()[1].replace(b"3m", b"<a>rate</a>")))
    assert "<a>rate</a>" in tab.text("#overview")
    assert tab.page.locator(".content a:not(.button):not(.modebar-btn)").count() == 0

    tab.upload(undated_file()).press("Weeks")
    assert tab.box("data.dt") == "1/52"
    assert "residuals" in tab.tick("inspect.series", "AR(1)").text("#reversion table")
    on_to_the_workbench(tab)
