"""Start from today's curve. All quotes are made up."""

import io
import math

import pandas as pd
import pytest

from tests.rate_files import euro_file, mistyped_file

CELLS = "Maturity\tSpot\n1Y\t2,05%\n2Y\t2,30%\n5Y\t2,80%\n10Y\t3,20%\n30Y\t3,35%\n60Y\t3,10%\n"
GRAPHS = [f"market-{name}-figure" for name in ("rates", "discount", "shift", "drift")]


def paste(tab, cells):
    tab.page.locator("#paste-curve").fill(cells)
    tab.page.locator('[data-command="paste"][data-slot="curve"]').click()
    return tab.settle()


def arrive(tab, selector):
    tab.page.wait_for_selector(selector)
    return tab.settle()


def test_paste_a_curve_export_scenarios_that_pass_and_reopen_the_link(visit):
    tab = paste(visit("market"), CELLS)
    assert "from 2.05% at 1 y to 3.10% at 60 y" in tab.text("#market-answer")
    drawn = [tab.traces(graph) for graph in GRAPHS]
    again = visit(tab.page.url)
    assert [again.traces(graph) for graph in GRAPHS] == drawn

    tab.page.get_by_role("link", name="Scenarios from this curve").click()
    arrive(tab, "#scenarios-answer .lead").type("price.scenarios.horizon", "60")
    assert "an example history" in tab.text("#scenarios-answer")
    tab.type("kappa", "0.05").type("sigma", "0.7")
    assert "an example history" not in tab.text("#scenarios-answer")
    assert tab.text(".lead").startswith("Passed: 1,000 Hull–White paths over 60 y in monthly")
    assert "Today's curve: 'Pasted at" in tab.text("#scenarios-model")
    assert tab.download("Download scenarios").endswith("# end: 721000 rows\n")
    test = tab.download("Download the test")
    table = pd.read_csv(io.StringIO(test), comment="#")
    assert table.bond_price.iloc[-1] ** (-1 / 60) == pytest.approx(math.exp(0.031))

    again = visit(tab.page.url)
    assert again.text("#scenarios-answer") == tab.text("#scenarios-answer")
    assert again.download("Download the test") == test


def test_bad_cells_get_a_sentence_and_lose_nothing(visit):
    tab = paste(visit("market"), CELLS)
    link, answer = tab.page.url, tab.text("#market-answer")
    for cells, cause in {
        "Dear colleague,\nno rates today.": "no table of numbers: row 1",
        "Maturity\tDiscount factor\n1\t0.98\n2\t-0.5\n5\t0.9": "'-0.5' in row 3",
        " ": "The box is empty",
    }.items():
        assert cause in paste(tab, cells).problems()
        assert tab.page.locator("#paste-curve").input_value() == cells
        assert (tab.page.url, tab.text("#market-answer")) == (link, answer)
    tab.page.evaluate("lab.config.maxUploadBytes = 50")
    assert "the limit is" in paste(tab, CELLS).problems()


def test_doubts_are_settled_beside_their_sentences(visit):
    tab = paste(visit("market"), "Maturity\tRate\n1\t0.02\n2\t0.025\n2\t0.027\n3\t0.03")
    assert "Set the unit" in tab.text(".refusal")
    assert "no curve yet" in tab.text("#market-answer")
    assert "row 3 and row 4" in tab.choose("curve.unit", "decimal fractions").text(".refusal")
    tab.choose("curve.duplicates", "take their mean")
    assert tab.traces(GRAPHS[0])[-1]["y"] == pytest.approx([2, 2.6, 3])

    tab.choose("curve_kind", "Extrapolated (Smith–Wilson)").type("curve_ufr", "4")
    assert "ultimate forward rate of 4.00%" in tab.text("#market-answer")
    assert "from -5 to 20" in tab.type("curve_ufr", "400").field("curve_ufr").inner_text()
    tab.press("Undo").choose("curve", "The Workbench's last date")
    assert not {"curve", "curve.unit", "curve.duplicates"} & set(tab.query)


@pytest.mark.parametrize(
    ("page", "content"), [("", CELLS), ("data", "Date,1Y,5Y,10Y\n2024-01-30,2.05,2.8,3.2\n")]
)
def test_a_curve_dropped_elsewhere_lands_here_beside_the_history(visit, page, content):
    tab = visit(page).upload(euro_file())
    history = tab.query["data"]
    file = {"name": "today.csv", "mimeType": "text/csv", "buffer": content.encode()}
    tab.page.locator('[data-upload="data"] input[type=file]').set_input_files(file)
    assert arrive(tab, "#market-answer .lead").text("#market-answer").startswith("'today.csv'")
    assert tab.query["data"] == history != tab.query["curve"]


def test_a_change_after_refused_data_leaves_one_state_on_screen(visit):
    tab = visit().upload(mistyped_file("1w", 100))
    assert "mistyped.csv" in tab.field("data").inner_text()
    tab.tick("shifted")
    assert "US zero curves" in tab.field("data").inner_text()
    assert "US zero curves" in tab.text("#model-notes")
    assert "set aside" in tab.problems()
    assert "cannot be fitted" not in tab.problems()
