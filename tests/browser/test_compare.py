import csv
import io

import pytest
from playwright.sync_api import expect

from tests.rate_files import domestic_file, euro_file


def lines(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_it_opens_with_a_verdict_and_a_row_opens_on_the_workbench(visit):
    # The sliders' κ and the held θ must not follow the row.
    tab = visit("compare?from=1970-01-01&weights=tau2&kappa=3&hold.theta=0.01")
    assert "Two-factor Vasicek (Curves first) fits the curves best" in tab.text("#verdict")
    tab.page.wait_for_selector("#overlay-figure .legend")
    curves = tab.traces("overlay-figure")
    assert {"Market", "CIR (Likelihood first)"} < {trace["name"] for trace in curves}
    tab.page.get_by_role("slider", name="Date").press("Home")
    assert tab.settle().traces("overlay-figure") != curves
    rows = {(line["model"], line["method"]): line for line in lines(tab.download("Download CSV"))}
    tab.page.get_by_role("link", name="Vasicek (Likelihood first)", exact=True).click()
    tab.page.wait_for_selector("#sliders .parameter")
    shown = rows["Vasicek", "likelihood-first"]
    assert float(tab.settle().box("kappa")) == pytest.approx(float(shown["kappa"]), rel=1e-3)
    assert f"{1e4 * float(shown['rmse']):.3g} bp" in tab.text("#summary")


def test_uploads_answer_the_question_of_convergence_and_are_refitted_by_quarter(visit):
    tab = visit("compare?compare.models=vasicek,convergence&compare.methods=curve-first")
    assert "needs the euro area's rates" in tab.text("#compare-results")
    tab.upload(domestic_file()).unfold("Euro data, for the convergence models")
    tab.upload(euro_file(), slot="euro").unfold("More findings")
    verdict = tab.text("#verdict")
    assert "Convergence fits the domestic curves better than one factor" in verdict
    tab.tick("compare.part", "Stability").choose("compare.by", "By quarter")
    windows = lines(tab.download("Download CSV"))
    assert [line["window"] for line in windows] == ["2012 Q1", "2012 Q2"]
    tab.page.get_by_role("link", name="2012 Q2").click()
    tab.page.wait_for_selector("#sliders .parameter")
    assert float(tab.settle().box("kappa")) == pytest.approx(float(windows[1]["kappa"]), rel=1e-3)


def test_a_run_is_cancelled_run_again_and_reopened_by_its_link(visit):
    tab = visit("compare?compare.part=forecasts&compare.models=vasicek,cir&compare.seed=4", False)
    tab.press("Cancel")
    assert "cancelled" in tab.text("#job-bar")
    expect(tab.page.locator("#verdict")).to_have_count(0)
    assert "No model beats the forecast that nothing" in tab.press("Run again").text("#verdict")
    results = tab.text("#compare-results")
    assert visit(tab.page.url).text("#compare-results") == results
    tab.type("compare.refit", "0.1")
    assert "the limit is 100" in tab.field("compare.refit").inner_text()
    assert tab.text("#compare-results") == results


def test_without_data_it_offers_the_example_whose_window_gives_way_to_another_example(visit):
    tab = visit("compare?data=none&method=recommended&data.convention=auto&compare.part=stability")
    assert tab.problems() == ""
    assert "(1967-01-31 to 1976-12-31)" in tab.press("use the example").text("#compare-results")
    tab.choose("model", "Convergence")
    assert tab.problems() == ""
    assert "Is Convergence" in tab.text("#compare-results")
