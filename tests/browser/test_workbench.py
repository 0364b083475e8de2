"""The main job: upload, calibrate, drag, share."""

import json
import runpy

import pytest

import engine
from components.state.start import KEPT, START
from engine.data import NamedFile
from engine.models.registry import MODELS
from tests.browser.driver import GRAPHS, numbers
from tests.rate_files import TRUTH, domestic_file, euro_file
from tests.servers import free_port, running_server
from tests.shared_files import publisher_file


def on_disk(name):
    path = publisher_file(name)
    return path.name, path.read_bytes()


def test_a_newcomer_sees_four_calibrated_panels_without_scrolling(visit):
    tab = visit()
    assert "At the fit" in tab.text("#summary")
    for graph in GRAPHS:
        box = tab.page.locator(f"#{graph}").bounding_box()
        assert box["height"] > 200
        assert box["y"] + box["height"] <= 900
        assert len(tab.traces(graph)) >= 3
    window = engine.load_example().between(START["from"], START["to"])
    fit = engine.calibrate(engine.Vasicek, window, method="recommended")
    assert float(tab.box("kappa")) == pytest.approx(fit.model.kappa, rel=1e-3)
    assert tab.query == START


@pytest.mark.parametrize("real", [False, True], ids=["own file", "publisher's file"])
def test_upload_calibrate_drag_and_share(visit, real):
    file = on_disk("files/euribor_emmi_hist_2011.csv") if real else euro_file()
    tab = visit().upload(file)
    tab.unfold("Fit options")
    tab.press("Use Chattová's settings")
    if real:  # her table 6.3
        assert all(figure in tab.text("#report") for figure in ("1.064", "12.17", "4.3817"))
    assert float(tab.box("kappa")) == pytest.approx(*((1.064, 5e-4) if real else (TRUTH.c, 0.02)))

    before = [tab.traces(graph) for graph in GRAPHS]
    tab.drag("kappa", 60)
    assert all(tab.traces(graph) != old for graph, old in zip(GRAPHS, before, strict=True))
    assert "left the fit" in tab.text("#summary")
    assert float(tab.query["kappa"]) == pytest.approx(float(tab.box("kappa")), rel=1e-3)
    assert numbers(visit(tab.page.url)) == numbers(tab)

    tab.press("Back to the fit")
    assert [tab.traces(graph) for graph in GRAPHS] == before
    assert "kappa" not in tab.query


@pytest.mark.parametrize("real", [False, True], ids=["own files", "publishers' files"])
def test_the_convergence_model_on_two_uploads(visit, real):
    domestic = on_disk("panels/cibor_2008q4.csv") if real else domestic_file()
    euro = on_disk("panels/euribor_2008q4.csv") if real else euro_file()
    tab = visit().choose("model", "Convergence")
    assert "simulated" in tab.text("#setup")
    assert "euro" in tab.upload(domestic).problems()
    tab.upload(euro, slot="euro")
    assert tab.problems() == ""
    panels = [engine.read_rates([NamedFile(*file)], convention="auto") for file in (domestic, euro)]
    fit = engine.calibrate(engine.Convergence, panels[0], euro=panels[1], method="recommended")
    assert [float(tab.box(k)) for k in "bc"] == pytest.approx([fit.model.b, fit.model.c], rel=1e-3)
    if not real:
        assert (fit.model.b, fit.model.c) == pytest.approx((TRUTH.b, TRUTH.c), rel=0.03)

    tab.tick("orders").tick("density", "Euro rate").tick("leg", "Euro")
    names = {trace["name"] for trace in tab.traces("curves-figure")}
    assert {"Euro: Market", "Domestic: Market", "Euro: Likelihood first"} <= names
    assert len(tab.traces("densities-figure")) == 3
    assert numbers(visit(tab.page.url)) == numbers(tab)


def test_a_link_survives_a_restart(visit, tmp_path):
    port = free_port()
    with running_server(tmp_path, PORT=port) as first:
        tab = visit(first.url).upload(euro_file()).type("theta", "2,5")
        link, before = tab.page.url, numbers(tab)
    with running_server(tmp_path, PORT=port):
        assert numbers(visit(link)) == before


def test_choosing_a_beta_refits_the_rest(visit):
    tab = visit()
    before = tab.box("lam")
    spot = tab.page.evaluate(
        """() => {
            const path = document.querySelector("#objective-figure .js-line");
            const point = path.getPointAtLength(path.getTotalLength() / 4);
            const { x, y } = point.matrixTransform(path.getScreenCTM());
            return [x, y];
        }"""
    )
    tab.page.mouse.move(*spot)
    tab.page.wait_for_selector("#objective-figure .hovertext")
    tab.page.mouse.click(*spot)
    beta = float(tab.settle().query["hold.beta"])
    assert float(tab.box("kappa")) == pytest.approx(-beta, rel=5e-4)  # four digits
    assert tab.box("lam") != before
    assert tab.press("Release it").box("lam") == before


def test_a_typed_value_widens_the_slider_and_a_lock_holds_it(visit):
    tab = visit().type("kappa", "12.3456789")
    assert (tab.query["kappa"], tab.box("kappa")) == ("12.3456789", "12.3456789")
    assert (
        float(tab.field("kappa").get_by_role("slider").evaluate("e => e.max ?? e.ariaValueMax"))
        > 12.35
    )
    tab.type("kappa", "0.7").tick("kappa")
    assert tab.query == START | {"hold.kappa": "0.7"}
    assert "held" in tab.text("#report")
    assert "At the fit" in tab.text("#summary")


def test_presets_the_window_and_the_keyboard(visit):
    tab = visit().choose("preset", "Prorok")
    assert [float(tab.box(key)) for key in ("kappa", "theta", "sigma")] == [1, 3.5, 0.3]
    tab.field("kappa").get_by_role("slider").press("ArrowRight")
    assert tab.settle().box("kappa") == "1.01"
    tab.type("from", "1970-01-01")
    assert tab.query == START | {"from": "1970-01-01"}
    assert "84 dates" in tab.text("#sliders-head")
    tab.page.get_by_role("slider", name="Date").press("Home")
    assert "On 1970-01-31" in tab.settle().text("#curves-caption")


def test_every_model_shows_with_its_sliders(visit):
    tab = visit("?from=1985-01-01")
    for model in MODELS.values():
        if model.submodel and "from" in tab.query:
            tab = visit()
        if model is not engine.Vasicek:
            tab.choose("model", model.title)
        assert tab.problems() == "", model.title
        assert tab.page.locator("#sliders [role=slider]").count() == len(model.parameters())
        assert all(tab.traces(graph) for graph in GRAPHS), model.title
        assert model.usage in tab.text("#setup")


def test_matching_the_curve_and_the_two_factor_views(visit):
    tab = visit().tick("shifted")
    assert "Hull–White" in tab.text("#summary")
    assert "Ho–Lee" in tab.type("kappa", "0").text("#summary")
    tab = visit("?model=two-factor-vasicek&from=1985-01-01&shifted=1&density=joint")
    assert "G2++" in tab.text("#summary")
    tab.unfold("The same model in two other forms")
    assert "Canonical form" in tab.text("#structure")
    assert "correlation" in tab.text("#densities-caption")
    assert "collapses to one factor" in tab.type("sigma2", "0").text("#model-notes")


def test_a_single_series_is_enough(visit):
    tab = visit().choose("data", "Prorok's series (simulated)")
    assert "Higher is better" in tab.text("#objective-caption")
    assert "Correct the speed" not in tab.text("#report")
    tab.choose("method", "Maximum likelihood")
    assert "corrected for bias" in tab.press("Correct the speed for bias").text("#report")


def test_a_slow_fit_shows_progress_and_can_be_cancelled(visit):
    tab = visit("?from=1948-01-01")  # a window of its own, or the fit would be in the cache
    before = tab.box("kappa")
    tab.field("model").locator("button").first.click()
    tab.page.get_by_text("Fong–Vasicek", exact=True).click()
    tab.press("Cancel")
    assert "cancelled" in tab.text("#job-bar")
    assert (tab.box("kappa"), tab.query) == (before, {"from": "1948-01-01"})
    assert "Fong–Vasicek" in tab.press("Run again").text("#summary")


def test_the_report_and_its_script_give_the_pages_numbers(visit, tmp_path, monkeypatch):
    name = 'it\'s "<b>rates</b>"; import os.csv'
    tab = visit().upload((name, euro_file()[1])).type("to", "2012-05-31")
    assert name in tab.text("#setup")
    report = json.loads(tab.download("Download JSON"))
    kappa = report["parameters"]["kappa"]
    assert f"parameters,kappa,{kappa['estimate']},{kappa['stderr']}" in tab.download("Download CSV")

    monkeypatch.setattr(
        engine,
        "read_rates",
        lambda path, read=engine.read_rates, **how: read({name: euro_file()[1]}[path], **how),
    )
    (tmp_path / "fit.py").write_text(tab.tick("report", "Python").text("#script"))
    fit = runpy.run_path(str(tmp_path / "fit.py"))["fit"]
    assert (fit.model.kappa, fit.stderr["kappa"]) == pytest.approx(
        (kappa["estimate"], kappa["stderr"])
    )
    assert float(tab.box("kappa")) == pytest.approx(fit.model.kappa, rel=1e-3)

    assert tab.tick("report", "Profiles").page.locator("#report .js-plotly-plot").count() == 4
    assert "Ljung" in tab.tick("report", "Residual tests").text("#report")


def test_a_click_on_the_frontier_loads_that_fit(visit):
    tab = visit("?report=frontier")
    before = tab.box("kappa")
    points = tab.page.locator("#frontier-figure .trace").first.locator(".point")
    point = points.nth(points.count() // 2)
    point.hover(force=True)
    tab.page.wait_for_selector("#frontier-figure .hovertext")
    point.click(force=True)
    assert tab.settle().query["method"] == "frontier"
    assert tab.box("kappa") != before


def test_the_uploader_can_remove_a_file_and_its_link_says_so(visit):
    tab = visit().upload(euro_file())
    link = tab.page.url
    assert "Remove this upload" not in visit(link).text("#setup")
    tab.page.once("dialog", lambda dialog: dialog.accept())
    assert tab.press("Remove this upload").query == KEPT
    assert "removed it on" in visit(link).problems()


def test_the_term_premium_follows_a_slider_and_travels_in_the_link(visit):
    tab = visit("?model=convergence")
    places = "#curves-tools", ".panel:has(#curves-figure)"
    heights = [tab.page.locator(place).bounding_box()["height"] for place in places]
    tab.tick("curves", "Term premium")
    assert [tab.page.locator(place).bounding_box()["height"] for place in places] == heights
    assert not tab.field("date").is_visible()
    before, caption = tab.traces("curves-figure"), tab.text("#curves-caption")
    assert [line["name"] for line in before] == ["Yield", "Expected short rate", "Term premium"] * 2

    tab.drag("lam_d", 30)
    after = tab.traces("curves-figure")
    # A price of risk moves the yield and its premium, and leaves the expectation alone.
    assert [new == old for new, old in zip(after, before, strict=True)] == [False, True, False] * 2
    assert tab.text("#curves-caption") != caption
    assert visit(tab.page.url).traces("curves-figure") == after
