"""Price a cap and share the link."""

import pytest

import engine

GRAPHS = [f"price-{name}-figure" for name in ("convergence", "first", "second")]


def amount(tab, name):
    return float(tab.text(f"#{name} dd").replace(",", ""))


def everything(tab):
    traces = [tab.traces(graph) for graph in GRAPHS]  # first, as the text includes their ticks
    return tab.text(".content"), traces


def test_price_a_cap_and_reopen_the_link(visit):
    tab = visit("price?sigma=0.015")
    fit = engine.calibrate(engine.Vasicek, engine.load_example(), sigma_from="history")
    model = fit.model.with_values(sigma=0.015)
    assert "left the fit" in tab.text("#price-model")

    tab.type("price.strike", "7").type("price.notional", "5,000,000")
    tab.unfold("Monte Carlo settings")
    tab.type("price.paths", "100000")  # enough to need a background job
    expected = engine.price(model, engine.Cap(strike=0.07, notional=5e6), paths=100_000)
    assert amount(tab, "price-value") == pytest.approx(expected.closed_form, abs=0.01)
    assert amount(tab, "price-mc") == pytest.approx(expected.monte_carlo.value, abs=0.01)

    assert everything(visit(tab.page.url)) == everything(tab)


def test_bad_input_is_answered_at_its_field_and_loses_nothing(visit):
    tab = visit("price?price.kind=floor&price.strike=6&price.notional=100&price.paths=1e12")
    assert "Paths is" in tab.problems()
    tab.choose("price.instrument", "Swaption")
    assert tab.query == {"price.instrument": "swaption", "price.notional": "100"}
    good = amount(tab, "price-value")

    tab.type("price.tenor", "100")
    assert "past the limit" in tab.field("price.tenor").inner_text()
    assert amount(tab, "price-value") == good
    tab.type("price.tenor", "3").type("price.expiry", "7")
    assert tab.problems() == ""
    assert "7y into 3y" in tab.text("#price-title")

    tab.unfold("Monte Carlo settings")
    tab.type("price.paths", "1e12")
    assert "Paths is" in tab.field("price.paths").inner_text()
    tab.press("Undo")
    assert tab.box("price.paths") == ""

    tab.tick("shifted")
    assert "Hull–White" in tab.text("#price-model")
    tab.page.get_by_role("link", name="Change this on the Workbench").click()
    tab.page.wait_for_selector("#summary dl")
    assert "Hull–White" in tab.settle().text("#summary")


def test_a_released_swaption_keeps_its_length_and_parameters_are_typed_as_shown(visit):
    tab = visit("price?price.instrument=swaption&price.expiry=2&price.maturity=7")
    assert tab.box("price.tenor") == "5"
    assert "6m into 5y" in tab.type("price.expiry", "6m").text("#price-title")
    assert tab.type("sigma", "1,5").query["sigma"] == "0.015"
    assert tab.press("Back to the fit").box("sigma") == ""

    tab.choose("price.model", "Option quotes (Market)").type("edit.sigma", "high")
    assert "not a number" in tab.field("edit.sigma").inner_text()
    assert "2.000 %" in tab.type("edit.sigma", "2").text("#price-model")
    simulated = amount(tab.press("Run the check"), "price-mc")
    assert simulated == pytest.approx(amount(tab, "price-value"), rel=0.002)
