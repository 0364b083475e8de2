"""The Study page: run, cancel, refuse, and come back by the link."""

import csv

from playwright.sync_api import expect

from engine.studies import BillExperiment


def words(tab):
    """The experiment's sentences and tables, without the graphs' labels."""
    return "\n".join(
        tab.page.locator("#study-bills-results :is(p, .notice, table)").all_inner_texts()
    )


def test_the_experiment_opens_with_a_result_and_survives_a_cancel_and_a_refusal(visit):
    tab = visit("study")
    results = words(tab)
    assert "Simulated data." in results
    assert f"{BillExperiment.runs} of {BillExperiment.runs}" in results
    assert len(tab.traces("study-maturity")) == 4
    ranking = list(csv.DictReader(tab.download("Download the ranking").splitlines()))
    assert f"“{ranking[0]['route']}” has the lowest IRMSE" in results

    assert "Use at most 1,538 runs" in tab.type("study.runs", "2000").text(
        '[data-key="study.runs"]'
    )
    box = tab.field("study.runs").locator("input[type=text]")
    box.fill("1500")
    box.press("Enter")
    expect(tab.page.locator("#job-text")).to_contain_text("of 1,500")
    tab.press("Cancel")
    assert "cancelled" in tab.text("#job-bar")
    assert (words(tab), tab.problems()) == (results, "")

    tab.type("study.runs", "3").choose("study.predict", "Only the past")
    changed = words(tab)
    assert "3 runs" in changed
    assert "from only the past" in changed
    again = visit(tab.page.url)
    assert words(again) == changed
    assert again.traces("study-maturity") == tab.traces("study-maturity")
    assert again.box("study.runs") == "3"


def test_the_other_studies_follow_the_workbenchs_model(visit):
    tab = visit("study?kappa=0.5&study.part=estimators&study.samples=4&study.years=2,5")
    assert "truly 0.5000" in tab.text("#study-estimators-results")
    expect(tab.page.locator("#study-distribution .legend")).to_contain_text("Moments")
    assert "Estimator of σ" in tab.tick("study.parameter", "σ").text("#study-estimators-results")

    tab.tick("study.part", "Euler")
    expect(tab.page.locator("#study-estimators-results")).to_be_hidden()
    assert "no Monte Carlo error" in tab.text("#study-euler-results")
    tab.type("study.paths", "2000").choose("model", "CIR")
    assert "2,000 paths" in tab.text("#study-euler-results")
    assert len(tab.traces("study-euler")) == 4
    assert tab.download("Download the errors").startswith("quantity,steps,dt,exact,euler")
