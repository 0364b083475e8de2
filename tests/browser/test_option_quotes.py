"""From a curve and a matrix to a Bermudan's price. All quotes are made up."""

import pytest

import engine
from engine.options.coterminal import calibrate_to_coterminals
from tests.browser.test_first_minute import negative_file
from tests.browser.test_market import CELLS, arrive

MATRIX = "Expiry\t1Y\t2Y\t5Y\n1Y\t95\t92\t88\n2Y\t94\t91\t86\n5Y\t90\t87\t83\n"


def price_shown(tab):
    return float(tab.text("#price-value dd").replace(",", ""))


def test_upload_a_curve_and_a_matrix_price_a_bermudan_and_reopen_the_link(visit):
    tab = visit("market").upload(("curve.csv", CELLS.encode()), slot="curve")
    # The matrix is given to the curve's box, and finds its own place.
    file = {"name": "matrix.csv", "mimeType": "text/csv", "buffer": MATRIX.encode()}
    tab.page.locator('[data-upload="curve"] input[type=file]').set_input_files(file)
    assert "normal or Black" in arrive(tab, "#options-answer .lead").text("#options-answer")
    assert "on 9 swaption quotes" in tab.press("Normal").text("#options-answer")
    assert tab.traces("options-volatilities-figure")[1]["y"] == pytest.approx([95, 94, 90])
    assert "G2++" in tab.text("#options-models table")

    tab.page.get_by_role("link", name="Price with this model").click()
    arrive(tab, "#price-value").choose("price.instrument", "Swaption")
    tab.type("price.tenor", "5").choose("price.exercise", "Bermudan")
    curve = engine.read_curve(CELLS.encode())
    quotes = engine.read_volatilities(MATRIX.encode(), quote="normal")
    bermudan = engine.Swaption(expiry=1, maturity=6, exercise="bermudan", notional=1e6)
    model = engine.calibrate_to_options(engine.Vasicek, curve, quotes).model
    assert price_shown(tab) == pytest.approx(engine.price(model, bermudan).value, abs=0.5)

    tab.press("Calibrate to its co-terminal swaptions")
    model = calibrate_to_coterminals(curve, quotes, bermudan).model
    assert price_shown(tab) == pytest.approx(engine.price(model, bermudan).value, abs=0.5)
    assert visit(tab.page.url).text("#price-answer") == tab.text("#price-answer")


@pytest.mark.parametrize(
    ("path", "figure"), [("price", "price-first-figure"), ("scenarios", "scenarios-rate-figure")]
)
def test_a_refused_fit_hides_every_result_until_a_model_suits(visit, path, figure):
    query = visit().upload(negative_file()).page.url.partition("?")[2]
    tab = visit(f"{path}?{query}")
    answer, drawn = tab.text(f"#{path}-answer"), tab.traces(figure)
    refused = visit(tab.choose("model", "CIR").page.url)
    for each in (tab, refused):
        assert "CIR cannot be fitted" in each.text(f"#{path}-refusal")
        assert not each.page.locator(".content :is(.plot, .statistic):visible").count()
        assert not each.problems()
    refused.press("Fit Vasicek instead")
    assert (refused.text(f"#{path}-answer"), refused.traces(figure)) == (answer, drawn)
    assert "Not calibrated" in tab.press("Explore CIR without data").text(".content")
