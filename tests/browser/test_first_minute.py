"""What a newcomer meets on the Workbench: presets, a pinned model, Back, and second files."""

import numpy as np
import pytest

import engine
from components.state.start import START
from engine.data import NamedFile
from tests.browser.driver import numbers
from tests.rate_files import domestic_file, euro_file


def line(tab, graph, name):
    return next(t["y"] for t in tab.traces(f"{graph}-figure") if t["name"] == name)


def test_the_sliders_are_in_view_with_whole_labels(visit):
    tab = visit()
    for row in tab.page.locator(".parameter").all():
        box = row.bounding_box()
        assert box["y"] + box["height"] <= 900
        assert row.locator("> label").evaluate("e => e.scrollWidth <= e.clientWidth")
    assert "120 dates, 1967-01-31 to 1976-12-31" in tab.text("#sliders-head")
    assert line(tab, "paths", "Long-run level")[0] == pytest.approx(float(tab.box("theta")), 1e-3)
    assert not tab.page.locator("#refit").is_visible()
    tab.tick("kappa").type("kappa", "2").press("Refit around the locks")
    assert tab.query == START | {"hold.kappa": "2"}


def test_a_student_works_without_data_and_pins_a_model(visit):
    tab = visit().choose("preset", "Humped curve").choose("preset", "Inverted curve")
    assert (tab.query["data"], tab.problems(), tab.text("#fit-notice")) == ("none", "", "")
    inverted, mean = line(tab, "curves", "Vasicek"), line(tab, "paths", "Mean")
    assert (np.diff(inverted) < 0).all()

    tab.press("Pin").choose("model", "CIR").choose("preset", "Normal curve")
    assert (np.diff(line(tab, "curves", "CIR")) > 0).all()
    assert line(tab, "curves", "Pinned") == inverted
    assert line(tab, "paths", "Pinned")[: len(mean)] == pytest.approx(mean)
    assert "Vasicek with κ = 0.300" in tab.text("#pinned")
    assert numbers(visit(tab.page.url)) == numbers(tab)
    assert not any(key.startswith("pin") for key in tab.press("Unpin").query)


def test_back_and_forward_undo_and_redo_each_gesture(visit):
    tab = visit()
    steps = [(tab.query, numbers(tab), tab.text("#setup"))]
    for change in (
        lambda: tab.drag("theta", -30),
        lambda: tab.choose("model", "CIR"),
        lambda: tab.upload(euro_file()),
    ):
        change()
        steps.append((tab.query, numbers(tab), tab.text("#setup")))
    for move, expected in [
        *((tab.page.go_back, step) for step in steps[-2::-1]),
        *((tab.page.go_forward, step) for step in steps[1:]),
    ]:
        move()
        assert (tab.settle().query, numbers(tab), tab.text("#setup")) == expected


def test_a_second_file_can_be_added_to_the_first(visit):
    rows = 100 * engine.read_rates([NamedFile(*euro_file())]).rates
    halves = [part.to_csv().encode() for part in (rows[:60], rows[60:])]
    tab = visit().upload(("first.csv", halves[0])).upload(("second.csv", halves[1]))
    assert f"{len(rows) - 60} dates" in tab.text("#sliders-head")
    tab.press("Add these dates to 'first.csv'")
    assert numbers(visit(tab.page.url)) == numbers(tab)
    assert numbers(visit().upload(euro_file()))[0] == numbers(tab)[0]
    assert "Add these dates" not in tab.upload(("again.csv", halves[1])).text("#setup")


def test_euribor_becomes_the_euro_file_and_can_be_swapped(visit):
    tab = visit().upload(("hist_EURIBOR.csv", euro_file()[1]))
    upload, alone = tab.query, numbers(tab)
    tab.choose("model", "Convergence")
    assert (tab.query["data"], tab.query["euro"]) == ("none", upload["data"])
    assert "Drop the domestic file" in tab.text("#fit-notice")
    assert numbers(tab.choose("model", "Vasicek")) == alone

    before = tab.choose("model", "Convergence").upload(domestic_file()).query
    assert "At the fit" in tab.text("#summary")
    after = tab.press("Swap domestic and euro").query
    assert (after["data"], after["euro"]) == (before["euro"], before["data"])


def test_the_example_brings_its_own_window(visit):
    tab = visit().choose("model", "Convergence")
    assert ("from" in tab.query, tab.problems()) == (False, "")
    assert START.items() <= tab.choose("model", "CIR").query.items()


def negative_file():
    rates = engine.read_rates([NamedFile(*euro_file())]).rates
    return "negative.csv", (100 * (rates - rates.iloc[:, 0].mean())).to_csv().encode()


def test_a_refused_fit_draws_nothing_and_offers_a_model_that_suits(visit):
    tab = visit().upload(negative_file())
    fitted = numbers(tab)
    refused = visit(tab.choose("model", "CIR").page.url)
    for each in (tab, refused):
        assert "CIR cannot be fitted" in each.text("#fit-notice")
        assert not each.page.locator("#paths-figure").is_visible()
    assert numbers(refused.press("Fit Vasicek instead")) == fitted
    assert refused.page.locator("#paths-figure .main-svg").first.bounding_box()["width"] > 400
    assert "negative.csv" not in tab.press("Explore CIR without data").text("#setup")

    tab = visit().choose("model", "CIR").upload(negative_file())
    assert numbers(tab.press("Fit Vasicek instead")) == fitted


def test_both_two_stage_fits_stand_side_by_side(visit):
    table = visit("?orders=1").text("#two-stage")
    row = next(row for row in table.splitlines() if row.startswith("κ")).split("\t")[1:]
    for method, cell in zip(("curve-first", "likelihood-first"), row, strict=True):
        fit = engine.calibrate(
            engine.Vasicek, engine.load_example(), method=method, sigma_from="history"
        )
        value, error = cell.replace("−", "-").rstrip(")").split(" (")
        assert float(value) == pytest.approx(fit.model.kappa, rel=1e-3)
        assert float(error) == pytest.approx(fit.stderr["kappa"], rel=0.05)
        assert f"{10_000 * fit.rmse:.3g}" in table
