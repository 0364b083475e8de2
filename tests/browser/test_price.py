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
    tab.type("price.paths", "100000")  # enough to need a background job
    expected = engine.price(model, engine.Cap(strike=0.07, notional=5e6), paths=100_000)
    assert amount(tab, "price-formula") == pytest.approx(expected.closed_form, abs=0.01)
    assert amount(tab, "price-mc") == pytest.approx(expected.monte_carlo.value, abs=0.01)

    assert everything(visit(tab.page.url)) == everything(tab)


def test_bad_input_is_answered_at_its_field_and_loses_nothing(visit):
    tab = visit("price?price.kind=floor&price.strike=6&price.notional=100&price.paths=1e12")
    assert "Paths is" in tab.problems()
    tab.choose("price.instrument", "Swaption")
    assert tab.query == {"price.instrument": "swaption", "price.notional": "100"}
    good = amount(tab, "price-formula")

    tab.type("price.expiry", "7")
    assert "before the maturity" in tab.field("price.expiry").inner_text()
    assert amount(tab, "price-formula") == good
    tab.type("price.maturity", "10")
    assert tab.problems() == ""
    assert "expiry 7 y, maturity 10 y" in tab.text("#price-result")

    tab.type("price.paths", "1e12")
    assert "Paths is" in tab.field("price.paths").inner_text()
    tab.press("Undo")
    assert tab.box("price.paths") == ""

    tab.tick("shifted")
    assert "Hull–White" in tab.text("#price-model")
    tab.page.get_by_role("link", name="Change this on the Workbench").click()
    tab.page.wait_for_selector("#summary dl")
    assert "Hull–White" in tab.settle().text("#summary")
